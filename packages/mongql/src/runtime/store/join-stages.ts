import { recordOf } from '../../config/vocabulary.js';
import { topKey } from '../../model/traverse.js';

/** Stored paths with their directions. */
export type Order = readonly (readonly [path: string, direction: 1 | -1])[];

/** The documents that hold one of some values at a path. */
export interface Holding {
  readonly path: string;
  readonly values: readonly unknown[];
  /** How many lists the path leads through. */
  readonly lists: number;
}

const MOST_OF_EACH = 2 ** 31 - 1;

/** The first `count` documents for each value of a path that holds one, all in one order. */
export function topOfEach({ path, values }: Holding, order: Order, count: number): object[] {
  const sortBy = orderOfRows(order);
  return [
    { $project: { key: `$${path}`, row: '$$ROOT' } },
    { $group: { _id: groupKey('$key', values), row: topOf(count, sortBy) } },
    { $unwind: '$row' },
    { $sort: sortBy },
    { $replaceWith: '$row' },
  ];
}

/** `{ value, id }` for the documents from position `from` to `to` of each value, all in one order. */
export function ranksOfEach(holding: Holding, order: Order, from: number, to: number): object[] {
  const sortBy = orderOfRows(order);
  const key = groupKey('$key', holding.values);
  const first = { key: { $first: '$key' } };
  return [
    { $project: recordOf([holding.path, ...order.map(([path]) => path)].map(topKey), () => 1) },
    ...eachValue(holding, {
      row: recordOf(
        order.map(([path]) => topKey(path)),
        (top) => `$${top}`,
      ),
    }),
    // A list may hold one value twice.
    { $group: { _id: { key, id: exactly('$_id') }, ...first, row: { $first: '$row' } } },
    { $group: { _id: key, ...first, row: topOf(to, sortBy) } },
    { $set: { row: { $slice: ['$row', Math.min(from, MOST_OF_EACH), MOST_OF_EACH] } } },
    { $unwind: '$row' },
    { $sort: sortBy },
    { $project: { _id: 0, value: '$key', id: '$row._id' } },
  ];
}

/**
 * `{ values, count }`: how many documents hold just these of the values. With `oneByOne` each group has one value, and
 * a document that holds two is in two groups.
 */
export function countsOfEach(holding: Holding, oneByOne: boolean): object[] {
  const count = { $sum: 1 };
  const byValue = (value: string): object => ({
    $group: { _id: groupKey(value, holding.values), values: { $first: value }, count },
  });
  if (holding.lists === 0) return [byValue(`$${holding.path}`)];
  return [
    ...eachValue(holding, {}),
    { $group: { _id: exactly('$_id'), held: { $addToSet: exactly('$key') } } },
    ...(oneByOne
      ? [{ $unwind: '$held' }, byValue('$held.value')]
      : [{ $group: { _id: '$held', values: { $first: '$held.value' }, count } }]),
  ];
}

/** `{ value }` for each value other than null that is held at a path, once. */
export function eachDistinct(path: string, lists: number): object[] {
  if (path === '_id') return [{ $project: { _id: 0, value: '$_id' } }];
  const value = { $first: '$value' };
  return [
    { $project: { _id: 0, value: `$${path}` } },
    ...Array.from({ length: Math.max(lists, 1) }, () => ({ $unwind: '$value' })),
    { $match: { value: { $ne: null } } },
    { $group: { _id: distinctForm('$value'), value } },
    { $project: { _id: 0 } },
  ];
}

/** A value in a form that equals no other's, whatever the collation. That of a text has it as `value`. */
export function distinctForm(value: unknown): object {
  const form = { $cond: [{ $eq: [{ $type: '$$plain' }, 'string'] }, exactly('$$plain'), '$$plain'] };
  return { $let: { vars: { plain: value }, in: form } };
}

/** One row for each wanted value that a document holds, as `key`. A path that is no list may hold one all the same. */
function eachValue({ path, values, lists }: Holding, beside: object): object[] {
  return [
    { $project: { key: `$${path}`, ...beside } },
    ...Array.from({ length: Math.max(lists, 1) }, () => ({ $unwind: '$key' })),
    { $match: { key: { $in: values } } },
  ];
}

/** Keeps apart texts that a collation takes for equal, as mongoose does when it populates. A hash ignores collations. */
function exactly(value: string): object {
  return { value, hash: { $toHashedIndexKey: value } };
}

function groupKey(value: string, values: readonly unknown[]): unknown {
  return values.some((each) => typeof each === 'string') ? exactly(value) : value;
}

function orderOfRows(order: Order): Map<string, number> {
  return new Map(order.map(([path, direction]) => [`row.${path}`, direction]));
}

function topOf(count: number, sortBy: Map<string, number>): object {
  return { $topN: { n: Math.min(count, MOST_OF_EACH), sortBy, output: '$row' } };
}
