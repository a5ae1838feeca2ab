import { literalPattern } from './conditions.js';

/** MongoDB refuses a pattern of 32 kB, and a character may take several bytes. */
export const PATTERN_LENGTH = 8000;
/** What a text may add to a pattern beside itself. */
const SYNTAX_LENGTH = 5;

/** Patterns that together match these very texts and no other, whatever the collation. */
export function exactPatterns(texts: readonly string[]): RegExp[] {
  const groups: string[][] = [];
  let length = Infinity;
  for (const text of texts.length > 1 ? [...new Set(texts)].sort() : texts) {
    const more = literalPattern(text).length + SYNTAX_LENGTH;
    if (length + more > PATTERN_LENGTH) {
      groups.push([]);
      length = 0;
    }
    length += more;
    groups.at(-1)?.push(text);
  }
  // `$` would allow a last newline.
  return groups.map((group) => new RegExp(`^${oneOf(group)}(?![\\s\\S])`));
}

/** Texts share their beginnings, so a match takes time by the length of one text, and not by their number. */
function oneOf(sorted: readonly string[]): string {
  const [first = '', last = first] = [sorted[0], sorted.at(-1)];
  if (sorted.length === 1) return literalPattern(first);
  let shared = '';
  for (const character of first) {
    if (last.codePointAt(shared.length) !== character.codePointAt(0)) break;
    shared += character;
  }
  const branches = new Map<number | undefined, string[]>();
  for (const rest of sorted.map((text) => text.slice(shared.length)))
    if (!branches.get(rest.codePointAt(0))?.push(rest)) branches.set(rest.codePointAt(0), [rest]);
  return `${literalPattern(shared)}(?:${[...branches.values()].map(oneOf).join('|')})`;
}
