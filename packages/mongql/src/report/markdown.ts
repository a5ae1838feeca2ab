/** A user's text as code in a table's cell or a list, whatever it holds. */
export function code(text: string): string {
  const oneLine = text.replace(/\s*[\r\n]\s*/g, ' ').replaceAll('|', '\\|');
  const fence = '`'.repeat(1 + Math.max(0, ...(oneLine.match(/`+/g) ?? []).map((run) => run.length)));
  return fence.length === 1 ? `\`${oneLine}\`` : `${fence} ${oneLine} ${fence}`;
}

/** The columns are not padded, so that a change to one row is a change to one line. */
export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
