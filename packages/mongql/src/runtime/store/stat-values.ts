import type { Field, LeafType } from '../../model/resource.js';

/** One value of each document. */
export interface StatPath {
  /** From the document down to the value. */
  readonly fields: readonly Field[];
  readonly leaf: LeafType;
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

export function isList({ fields }: StatPath): boolean {
  return fields.at(-1)?.type.kind === 'list';
}

/** With the default that a read would give. A subdocument that is missing has none of its paths' defaults. */
export function storedValueOf(path: StatPath): unknown {
  const { fields } = path;
  const stored = `$${storedPathOf(fields)}`;
  const fallback = defaultOf(path);
  if (fallback === null) return stored;
  const holder = fields.findLastIndex(({ type }) => type.kind === 'object' && type.shape.kind !== 'nested');
  const isOfType = (value: string, type: string): object => ({ $eq: [{ $type: value }, type] });
  const isHeld = holder < 0 ? true : isOfType(`$${storedPathOf(fields.slice(0, holder + 1))}`, 'object');
  return { $ifNull: [stored, { $cond: [{ $and: [isOfType(stored, 'missing'), isHeld] }, fallback, null] }] };
}

function defaultOf({ fields }: StatPath): object | null {
  const given = fields.at(-1)?.fallback?.() ?? null;
  if (!Array.isArray(given)) return given === null ? null : { $literal: given };
  return given.length > 0 ? { $literal: Array.from(given) } : null;
}

/** The items of a list. A read takes a lone value for a list of one. */
export function itemsOf(path: StatPath): object {
  const list = { $cond: [{ $isArray: '$$held' }, '$$held', ['$$held']] };
  return { $let: { vars: { held: storedValueOf(path) }, in: list } };
}

/** A stored value as the schema's type, or what a read gives in place of one that does not fit. */
export function typed(path: StatPath, input: unknown): unknown {
  const { instance } = path.leaf.storage;
  const unfit = path.fields.at(-1)?.defaultsUncastable && !isList(path) ? defaultOf(path) : null;
  if (instance === 'Boolean') {
    const forms = [
      [true, [true, 'true', 1, '1', 'yes']],
      [false, [false, 'false', 0, '0', 'no']],
      [null, [null]],
    ];
    const branches = forms.map(([then, all]) => ({ case: { $in: [{ $ifNull: [input, null] }, all] }, then }));
    return { $switch: { branches, default: unfit } };
  }
  const to = CASTS[instance];
  if (!to) return { $ifNull: [input, null] };
  const value = { $convert: { input, to, onError: unfit, onNull: null } };
  return to === 'double'
    ? { $let: { vars: { value }, in: { $cond: [{ $eq: ['$$value', NaN] }, unfit, '$$value'] } } }
    : value;
}
