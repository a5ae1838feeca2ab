import type { Field, LeafType, Shape } from './resource.js';
import { innermost, listDepth, shapesReached, shapesWith } from './traverse.js';

export const MEASURES = ['sum', 'avg', 'min', 'max'] as const;
export const DATE_UNITS = ['HOUR', 'DAY', 'WEEK', 'MONTH', 'YEAR'] as const;

export type Measure = (typeof MEASURES)[number];
/** What a statistic does with a field: measure it, or group by it. */
export type StatUse = Measure | 'key';

const FIELDS = new WeakMap<Shape, Partial<Record<StatUse, readonly Field[]>>>();
const NUMBERS = new Set(['Number', 'Double', 'Int32', 'BigInt', 'Decimal128']);

export function isNumber(type: Field['type']): boolean {
  return type.kind === 'scalar' && NUMBERS.has(type.storage.instance);
}

export function isDate(type: Field['type']): boolean {
  return type.kind === 'scalar' && type.storage.instance === 'Date';
}

/** The type of the values that a statistic takes from a field, where it can. */
export function leafFor(use: StatUse, field: Field): LeafType | undefined {
  const type = innermost(field.type);
  if (!isStoredAsServed(field) || !('storage' in type)) return undefined;
  if (use === 'key') {
    const isPlain =
      type.kind === 'reference' ? !type.chooser : type.kind === 'enum' || type.comparedAs !== 'JSON';
    return isPlain && listDepth(field.type) <= 1 ? type : undefined;
  }
  const isText = type.kind === 'scalar' && type.storage.instance === 'String';
  const fits = isNumber(type) || ((use === 'min' || use === 'max') && (isText || isDate(type)));
  return fits && field.type === type ? type : undefined;
}

/** A shape's fields that a statistic can use, and its embedded objects that hold one. */
export function fieldsFor(use: StatUse, shape: Shape): readonly Field[] {
  const known = FIELDS.get(shape) ?? {};
  FIELDS.set(shape, known);
  return (known[use] ??= findFieldsFor(use, shape));
}

function findFieldsFor(use: StatUse, shape: Shape): Field[] {
  const leadsOn = (field: Field): boolean => field.type.kind === 'object' && isStoredAsServed(field);
  const holding = shapesWith(
    [...shapesReached(shape, leadsOn)],
    (field, parent, innerHolds) =>
      parent.fields.includes(field) && (leadsOn(field) ? innerHolds : !!leafFor(use, field)),
  );
  return shape.fields.filter((field) =>
    field.type.kind === 'object' ? leadsOn(field) && holding.has(field.type.shape) : leafFor(use, field),
  );
}

/** MongoDB works a statistic out, and runs no getter. */
function isStoredAsServed({ views, role, needsDocument }: Field): boolean {
  return views.compact && (role === 'stored' || role === 'discriminator') && !needsDocument;
}
