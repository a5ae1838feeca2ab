import type { Field, LeafType } from '../../model/resource.js';
import type { Measure } from '../../model/statistics.js';
import type { Order } from './join-stages.js';

/** One value of each document. */
export interface StatPath {
  /** From the document down to the value. */
  readonly fields: readonly Field[];
  readonly leaf: LeafType;
}

export interface GroupKey extends StatPath {
  /** For a date: the unit that it is rounded down to, and where. */
  readonly bucket?: { readonly unit: string; readonly timezone: string } | undefined;
  /** For a reference: the stored ids that count. Any other is as good as missing. */
  readonly among?: readonly unknown[] | undefined;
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

const CASTS: Readonly<Record<string, string>> = {
  Number: 'double',
  Double: 'double',
  Int32: 'int',
  BigInt: 'long',
  Decimal128: 'decimal',
  String: 'string',
  Date: 'date',
  ObjectId: 'objectId',
};

export function storedPathOf(fields: readonly Field[]): string {
  return fields.map(({ key }) => key).join('.');
}

/**
 * Groups twice. The first time goes through every document, by keys that are as they are stored, which is quick. The
 * second goes through those groups, and joins the ones whose keys are served alike.
 */
export function groupStages({ keys, figures, order }: Grouping): object[] {
  const byKey = (value: (key: GroupKey, name: string) => unknown): object =>
    Object.fromEntries(keys.map((key, index) => [`key${index}`, value(key, `key${index}`)]));
  const byFigure = (values: (figure: Figure, name: string, tally: string) => object): object =>
    Object.assign(
      {},
      ...figures.map((figure, index) => values(figure, `figure${index}`, `values${index}`)),
    ) as object;
  const lists = keys.flatMap((key, index) => (isList(key) ? [[`mongqlKey${index}`, key] as const] : []));
  const first = {
    _id: byKey((key, name) => (isList(key) ? `$mongqlK${name.slice(1)}` : inBucket(key, storedValueOf(key)))),
    count: { $sum: 1 },
    ...byFigure((figure, name, tally) => ({
      [name]: { [combinerOf(figure)]: measuredValueOf(figure) },
      ...(combinerOf(figure) === '$sum' && {
        [tally]: { $sum: { $toInt: { $isNumber: measuredValueOf(figure) } } },
      }),
    })),
  };
  const second = {
    _id: byKey((key, name) => servedKey(key, `$_id.${name}`)),
    count: { $sum: '$count' },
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
      { $set: { [name]: itemsOf(key) } },
      { $unwind: { path: `$${name}`, preserveNullAndEmptyArrays: true } },
    ]),
    { $group: first },
    { $group: second },
    { $project: { _id: 0, count: 1, ...byKey((_key, name) => `$_id.${name}`), ...results } },
    ...(order.length > 0 ? [{ $sort: new Map(order) }] : []),
  ];
}

function isList({ fields }: StatPath): boolean {
  return fields.at(-1)?.type.kind === 'list';
}

function combinerOf({ measure }: Figure): string {
  return measure === 'avg' ? '$sum' : `$${measure}`;
}

/** With the default that a read would give. A subdocument that is missing has none of its paths' defaults. */
function storedValueOf({ fields }: StatPath): unknown {
  const stored = `$${storedPathOf(fields)}`;
  const given = fields.at(-1)?.fallback?.();
  const fallback: unknown = Array.isArray(given) ? Array.from(given) : given;
  if (fallback === undefined || fallback === null || (Array.isArray(fallback) && fallback.length === 0))
    return stored;
  const holder = fields.findLastIndex(({ type }) => type.kind === 'object' && type.shape.kind !== 'nested');
  const isOfType = (value: string, type: string): object => ({ $eq: [{ $type: value }, type] });
  const isHeld = holder < 0 ? true : isOfType(`$${storedPathOf(fields.slice(0, holder + 1))}`, 'object');
  return {
    $ifNull: [
      stored,
      { $cond: [{ $and: [isOfType(stored, 'missing'), isHeld] }, { $literal: fallback }, null] },
    ],
  };
}

/** A document is in the group of each of its items once. */
function itemsOf(key: GroupKey): object {
  const list = { $cond: [{ $isArray: '$$held' }, '$$held', ['$$held']] };
  const counted = key.among ? { $filter: { input: list, cond: isAmong(key.among, '$$this') } } : list;
  const items = key.bucket ? { $map: { input: counted, in: inBucket(key, '$$this') } } : counted;
  return { $let: { vars: { held: storedValueOf(key) }, in: { $setUnion: [items] } } };
}

function inBucket({ bucket, leaf }: GroupKey, value: unknown): unknown {
  if (!bucket) return value;
  const { unit, timezone } = bucket;
  return {
    $dateTrunc: { date: cast(leaf, value), unit, timezone: { $literal: timezone }, startOfWeek: 'monday' },
  };
}

function servedKey({ leaf, among }: GroupKey, value: string): unknown {
  if (!among) return cast(leaf, value);
  // An id from before the schema had its type still leads somewhere.
  return { $cond: [isAmong(among, value), { $ifNull: [cast(leaf, value), value] }, null] };
}

/** MongoDB looks a value up by its hash here, which it does not for `$in`. */
function isAmong(values: readonly unknown[], value: string): object {
  return { $gte: [{ $indexOfArray: [{ $literal: values }, value] }, 0] };
}

/** A sum of longs would overflow into a double. */
function measuredValueOf(figure: Figure): unknown {
  const value = cast(figure.leaf, storedValueOf(figure));
  return combinerOf(figure) === '$sum' && figure.leaf.storage.instance === 'BigInt'
    ? { $toDecimal: value }
    : value;
}

/** A stored value as the schema's type, or null where a read would give null. */
function cast({ storage: { instance } }: LeafType, input: unknown): unknown {
  if (instance === 'Boolean') {
    const is = (forms: readonly unknown[]): object => ({ $in: [input, forms] });
    return {
      $cond: [
        is([true, 'true', 1, '1', 'yes']),
        true,
        { $cond: [is([false, 'false', 0, '0', 'no']), false, null] },
      ],
    };
  }
  const to = CASTS[instance];
  if (!to) return { $ifNull: [input, null] };
  const value = { $convert: { input, to, onError: null, onNull: null } };
  return to === 'double'
    ? { $let: { vars: { value }, in: { $cond: [{ $eq: ['$$value', NaN] }, null, '$$value'] } } }
    : value;
}
