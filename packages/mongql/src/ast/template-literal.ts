/** A text as a template literal, which keeps its lines apart in a review. */
export function templateLiteral(text: string): string {
  return `\`${text.replace(/[\\`]|\$\{/g, '\\$&')}\``;
}
