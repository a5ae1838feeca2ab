const NUMBERS = new Set(['Long', 'Int32', 'Double']);

/**
 * Whether a document holds a value as the type that it is stored as. mongoose reads the text "5" as a number, and so
 * sees no change when it is given 5. Objects are not looked into.
 */
export function isSameKind(stored: unknown, held: unknown): boolean {
  if (!Array.isArray(stored) || !Array.isArray(held)) return bsonKindOf(stored) === bsonKindOf(held);
  // Past the getters of a mongoose array's items.
  const items =
    (held as { toObject?: (options: object) => unknown[] }).toObject?.({ depopulate: true }) ??
    (held as unknown[]);
  return stored.length === items.length && stored.every((item, index) => isSameKind(item, items[index]));
}

function bsonKindOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value === 'bigint' ? 'number' : typeof value;
  if (Array.isArray(value)) return 'list';
  if (value instanceof Date) return 'date';
  if (value instanceof Uint8Array) return 'Binary';
  const { _bsontype = 'object' } = value as { _bsontype?: string };
  return NUMBERS.has(_bsontype) ? 'number' : _bsontype;
}
