import type { Filter } from '../../config/options.js';
import type { Row } from '../../model/resource.js';
import { plainValue } from '../../scalars/plain-value.js';
import { allOf, anyOf, type Operators } from '../conditions.js';
import { storedAt } from '../store/documents.js';
import type { Order } from '../store/join-stages.js';

/** BSON's types in the order in which MongoDB sorts them, after null. `$gt` compares within one of them only. */
const SORTED_TYPES = [
  'number',
  'string',
  'object',
  'binData',
  'objectId',
  'bool',
  'date',
  'timestamp',
  'regex',
  'maxKey',
] as const;
type SortedType = (typeof SORTED_TYPES)[number];

const BSON_TYPES: Readonly<Record<string, SortedType>> = {
  Long: 'number',
  Decimal128: 'number',
  Double: 'number',
  Int32: 'number',
  Binary: 'binData',
  ObjectId: 'objectId',
  Timestamp: 'timestamp',
};

/** A document's position in an order. */
export function sortValuesOf(row: Row, order: Order): unknown[] {
  return order.map(([path]) => storedAt(row, path) ?? null);
}

/**
 * The documents that sort after a position. Plain conditions let an index start there, but they take a stored list
 * for each of its items. So an expression, which compares as a sort does, has the last word.
 */
export function filterPast(order: Order, values: readonly unknown[]): Filter {
  const ties: Filter[] = [];
  const branches: Filter[] = [];
  for (const [index, [path, direction]] of order.entries()) {
    const value = values[index];
    if (value !== null && !typeOf(value)) {
      branches.push(allOf(...ties));
      break;
    }
    for (const condition of past(value, direction > 0, path !== '_id'))
      branches.push(allOf(...ties, { [path]: condition }));
    ties.push({ [path]: { $eq: value } });
    // Under a collation another document's id may equal this one.
    if (path === '_id' && typeof value === 'string') branches.push(allOf(...ties));
  }
  // Implied by the branches, but it lets one index scan start at the position.
  const [[path, direction] = ['_id', 1]] = order;
  const [first] = values;
  const start =
    first !== null && typeOf(first) ? { [path]: { $not: { [direction > 0 ? '$lt' : '$gt']: first } } } : {};
  const isByIdAlone = order.length === 1 && typeOf(first) === 'objectId';
  return allOf(start, anyOf(branches), isByIdAlone ? {} : { $expr: sortsAfter(order, values) });
}

/** Conditions of which one holds for each value that sorts past this one. */
function past(value: unknown, isUpwards: boolean, mayBeList: boolean): Operators[] {
  // An empty list sorts before null, and a list that holds null sorts by its greatest item on the way down.
  const lowest = [...(mayBeList ? [{ $eq: [] }] : []), { $type: 'minKey' }];
  if (value === null) return isUpwards ? [{ $ne: null }] : lowest;
  const rank = SORTED_TYPES.findIndex((type) => type === typeOf(value));
  const types = isUpwards ? SORTED_TYPES.slice(rank + 1) : SORTED_TYPES.slice(0, rank);
  const otherTypes = types.length > 0 ? [{ $type: types }] : [];
  // NaN sorts before every number, and no comparison holds for it.
  const isNaN = rank === 0 && Number.isNaN(Number(plainValue(value)));
  if (isUpwards) return [isNaN ? { $gte: -Infinity } : { $gt: value }, ...otherTypes];
  return [
    { $lt: value },
    ...(rank === 0 && !isNaN ? [{ $eq: NaN }] : []),
    ...otherTypes,
    { $eq: null },
    ...lowest,
  ];
}

function sortsAfter(order: Order, values: readonly unknown[]): object {
  const comparisons = order.map(([path, direction], index) => {
    const value = values[index];
    const sides = [
      sortKey(`$${path}`, direction),
      Array.isArray(value) ? sortKey({ $literal: value }, direction) : { $literal: [value] },
    ];
    return { $cmp: direction > 0 ? sides : sides.reverse() };
  });
  const [, lastDirection] = order.at(-1) ?? [];
  const hashes = [{ $toHashedIndexKey: '$_id' }, { $toHashedIndexKey: { $literal: values.at(-1) } }];
  if (typeof values.at(-1) === 'string')
    comparisons.push({ $cmp: lastDirection === 1 ? hashes : hashes.reverse() });
  // Lists compare item by item, so the first key that differs decides.
  return { $gt: [comparisons, comparisons.map(() => 0)] };
}

/** What MongoDB sorts a value by: for a list its least item, or on the way down its greatest. */
function sortKey(value: unknown, direction: 1 | -1): object {
  const sorted = { $sortArray: { input: value, sortBy: direction } };
  // In a list of its own, so that an empty list comes before all.
  return { $cond: [{ $isArray: [value] }, { $slice: [sorted, 1] }, [{ $ifNull: [value, null] }]] };
}

/** The type of a value that plain conditions can compare with. */
function typeOf(value: unknown): SortedType | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'bool';
  if (value instanceof Date) return 'date';
  const { _bsontype } = Object(value) as { _bsontype?: string };
  if (_bsontype) return BSON_TYPES[_bsontype];
  return Array.isArray(value) || value instanceof RegExp || value === undefined ? undefined : 'object';
}
