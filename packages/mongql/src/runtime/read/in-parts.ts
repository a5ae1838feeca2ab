/** Well under the 16 MB that one command may have, though an id may be sent twice. */
const BYTES_A_PART = 2_000_000;
const BYTES_AN_ID = 24;

/** Ids in lists that each fit one command. All but a very large request has one list. */
export function inParts(ids: readonly unknown[]): unknown[][] {
  const parts: unknown[][] = [];
  let bytes = Infinity;
  for (const id of ids) {
    if (bytes > BYTES_A_PART) {
      parts.push([]);
      bytes = 0;
    }
    bytes += BYTES_AN_ID + (typeof id === 'string' ? 3 * id.length : 0);
    parts.at(-1)?.push(id);
  }
  return parts;
}
