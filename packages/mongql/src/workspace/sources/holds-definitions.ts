/** Whether GraphQL text is more than comments and space, which graphql-js refuses to parse. */
export function holdsDefinitions(text: string): boolean {
  return /^[ \t,\uFEFF]*[^\s,#]/m.test(text);
}
