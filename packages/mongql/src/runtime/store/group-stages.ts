import type { Measure } from '../../model/statistics.js';
import { distinctForm, type Order } from './join-stages.js';
import { isList, itemsOf, storedValueOf, typed, type StatPath } from './stat-values.js';

export interface GroupKey extends StatPath {
  /** For a date: the unit that it is rounded down to, and where. */
  readonly bucket?: { readonly unit: string; readonly timezone: string } | undefined;
  /** For a reference to a resource. A group's key is then a position in `ids`. */
  readonly targets?: Targets | undefined;
}

/** The documents that a reference leads to. An id that is not held here is as good as missing. */
export interface Targets {
  /** In order. */
  readonly ids: readonly unknown[];
  /** Each stored form of those ids, as `heldStages` gives it, with its position among them. */
  readonly held: readonly (readonly [form: unknown, position: number])[];
  /** Whether any stored id is a text, the missing ones too. */
  readonly hasText: boolean;
}

export interface Figure extends StatPath {
  readonly measure: Measure;
}

/** A group's row has `count`, `key0` and on for the keys, and `figure0` and on for the figures. */
export interface Grouping {
  readonly keys: readonly GroupKey[];
  readonly figures: readonly Figure[];
  /** By those names. */
  readonly order: Order;
}

/**
 * Groups twice. The first time goes through every document, by keys that are as they are stored, which is quick. The
 * second goes through those groups, and joins the ones whose keys are served alike.
 *
 * That counts a document twice if its list holds one item in two forms, such as `1` and `'1'`. Casting every item takes
 * half as long again, so without `castsItems` the first row only says whether there is need to, as `hasDrift`.
 */
export function groupStages({ keys, figures, order }: Grouping, castsItems: boolean): object[] {
  const isServedFirst = (key: GroupKey): boolean => needsServedForm(key) || (castsItems && isList(key));
  const drifts = keys.flatMap((key, index) => {
    const stored = `$_id.key${index}`;
    return isList(key) && !isServedFirst(key)
      ? [{ $ne: [servedKey(key, stored), { $ifNull: [stored, null] }] }]
      : [];
  });
  const sortBy: Order = drifts.length > 0 ? [['hasDrift', -1], ...order] : order;
  const byKey = (value: (key: GroupKey, name: string) => unknown): object =>
    Object.fromEntries(keys.map((key, index) => [`key${index}`, value(key, `key${index}`)]));
  const byFigure = (values: (figure: Figure, name: string, tally: string) => object): object =>
    Object.assign(
      {},
      ...figures.map((figure, index) => values(figure, `figure${index}`, `values${index}`)),
    ) as object;
  const lists = keys.flatMap((key, index) => (isList(key) ? [[itemPath(`key${index}`), key] as const] : []));
  const first = {
    _id: byKey((key, name) => {
      if (isList(key)) return `$${itemPath(name)}`;
      return isServedFirst(key) ? servedKey(key, storedValueOf(key)) : storedValueOf(key);
    }),
    count: { $sum: 1 },
    ...byFigure((figure, name, tally) => ({
      [name]: { [combinerOf(figure)]: measuredValueOf(figure) },
      ...(combinerOf(figure) === '$sum' && {
        [tally]: { $sum: { $toInt: { $isNumber: measuredValueOf(figure) } } },
      }),
    })),
  };
  const second = {
    _id: byKey((key, name) =>
      isServedFirst(key) ? { $ifNull: [`$_id.${name}`, null] } : servedKey(key, `$_id.${name}`),
    ),
    count: { $sum: '$count' },
    hasDrift: { $max: { $or: drifts } },
    ...byFigure((figure, name, tally) => ({
      [name]: { [combinerOf(figure)]: `$${name}` },
      [tally]: { $sum: `$${tally}` },
    })),
  };
  const results = byFigure((figure, name, tally) => {
    const total = figure.measure === 'avg' ? { $divide: [`$${name}`, `$${tally}`] } : `$${name}`;
    return { [name]: combinerOf(figure) === '$sum' ? { $cond: [`$${tally}`, total, null] } : total };
  });
  return [
    ...lists.flatMap(([name, key]) => [
      { $set: { [name]: isServedFirst(key) ? servedItemsOf(key) : { $setUnion: [itemsOf(key)] } } },
      { $unwind: { path: `$${name}`, preserveNullAndEmptyArrays: true } },
    ]),
    { $group: first },
    { $group: second },
    { $project: { _id: 0, count: 1, hasDrift: 1, ...byKey((_key, name) => `$_id.${name}`), ...results } },
    ...(sortBy.length > 0 ? [{ $sort: new Map(sortBy) }] : []),
    ...keys.flatMap((key, index) =>
      isTextId(key) && !key.targets
        ? [{ $set: { [`key${index}`]: { $ifNull: [`$key${index}.value`, `$key${index}`] } } }]
        : [],
    ),
  ];
}

/** `{ _id, value }` for each value that is held at a path, once and in order. `_id` is its form for `Targets`. */
export function heldStages(path: StatPath): object[] {
  const value = isList(path) ? '$value' : storedValueOf(path);
  return [
    // Each stage before the grouping meets every document, so a single value has none.
    ...(isList(path) ? [{ $project: { _id: 0, value: itemsOf(path) } }, { $unwind: '$value' }] : []),
    { $group: { _id: distinctForm(value), value: { $first: value } } },
    { $match: { value: { $ne: null, $not: { $type: 'array' } } } },
    { $sort: { _id: 1 } },
  ];
}

function itemPath(name: string): string {
  return `mongql_${name}`;
}

/**
 * Stored keys would not do for the first grouping where they are too many, where a list holds missing targets, or where
 * a collation could join two ids.
 */
function needsServedForm(key: GroupKey): boolean {
  if (key.targets) return key.targets.hasText || isList(key);
  return key.bucket !== undefined || isTextId(key);
}

function isId({ leaf }: StatPath): boolean {
  return leaf.kind === 'reference' || (leaf.kind === 'scalar' && leaf.scalar === 'ID');
}

function isTextId(key: StatPath): boolean {
  return isId(key) && ['String', 'Mixed', 'MixedId'].includes(key.leaf.storage.instance);
}

/** A document is in the group of each of its items once. A list leaves its missing targets out. */
function servedItemsOf(key: GroupKey): object {
  const items = { $map: { input: itemsOf(key), in: servedKey(key, '$$this') } };
  return key.targets ? { $setDifference: [items, [null]] } : { $setUnion: [items] };
}

function servedKey(key: GroupKey, stored: unknown): unknown {
  const { bucket, targets, leaf } = key;
  if (targets) return positionAmong(targets, stored);
  const value = typed(key, stored);
  if (bucket) {
    const { unit, timezone } = bucket;
    // UTC is the default, and naming it sends each date through MongoDB's table of zones.
    const zone = timezone === 'UTC' ? {} : { timezone: { $literal: timezone } };
    return { $dateTrunc: { date: value, unit, ...zone, startOfWeek: 'monday' } };
  }
  if (isTextId(key))
    return distinctForm({ $convert: { input: stored, to: 'string', onError: value, onNull: null } });
  // An id from before the schema had its type is served as it is stored.
  return leaf.kind === 'reference' ? { $ifNull: [value, stored, null] } : value;
}

/** MongoDB looks a value up by its hash in `$indexOfArray`. One that is not there gives -1, and so the last item. */
function positionAmong({ held, hasText }: Targets, stored: unknown): object {
  const index = {
    $indexOfArray: [{ $literal: held.map(([form]) => form) }, hasText ? distinctForm(stored) : stored],
  };
  return { $arrayElemAt: [{ $literal: [...held.map(([, position]) => position), null] }, index] };
}

function combinerOf({ measure }: Figure): string {
  return measure === 'avg' ? '$sum' : `$${measure}`;
}

/** A sum of longs would overflow into a double. */
function measuredValueOf(figure: Figure): unknown {
  const value = typed(figure, storedValueOf(figure));
  return combinerOf(figure) === '$sum' && figure.leaf.storage.instance === 'BigInt'
    ? { $toDecimal: value }
    : value;
}
