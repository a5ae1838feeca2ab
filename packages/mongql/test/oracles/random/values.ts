import fc from 'fast-check';
import { FIELDS, type Field } from './fields.js';
import { thingToken } from './ids.js';
import { listOf, record, sometimes, yes, type Plain } from './plain.js';

// Few values, so that conditions match, orders tie and relations join.
export const number = fc.constantFrom(0, 1, 2);
export const text = fc.constantFrom('go', 'Go', 'go', 'stop', '');
export const mapKey = fc.constantFrom('a', 'b');
const numbersByKey = record<Plain>({ a: sometimes(70, number), b: sometimes(50, number) });

/** One value of a path, or one item of a list. */
export function leafOf({ kind }: Field): fc.Arbitrary<unknown> {
  if (kind === 'reference' || kind === 'id') return thingToken;
  return kind === 'number' ? number : kind === 'text' ? text : numbersByKey;
}

const orNull = (value: fc.Arbitrary<unknown>) => fc.option(value, { freq: 10 });

function membersOf(fields: readonly Field[], percent: number, item: (field: Field) => fc.Arbitrary<unknown>) {
  const valueOf = (field: Field) => orNull(field.list ? listOf(item(field), 0, 3) : item(field));
  return Object.fromEntries(fields.map((field) => [field.name, sometimes(percent, valueOf(field))]));
}

function storedItem(field: Field): fc.Arbitrary<unknown> {
  if (field.kind !== 'object') return leafOf(field);
  const members = membersOf(field.fields, 55, storedItem);
  return record<Plain>(field.list ? { ...members, isVariant: yes(50) } : members);
}

/** The content of a stored document. Any path may be missing or null, and any reference may dangle. */
export const storedValues = record<Plain>(membersOf(FIELDS, 75, storedItem));

function inputOf(fields: readonly Field[], percent: number, more = {}): fc.Arbitrary<Plain> {
  const ofVariant = fields.filter((field) => field.variant);
  const ofBase = fields.filter((field) => !field.variant);
  const variants = ofVariant.map((field) => [
    `as${field.variant}`,
    sometimes(15, record<Plain>({ [field.name]: leafOf(field) })),
  ]);
  return record<Plain>({
    ...membersOf(ofBase, percent, inputItem),
    ...Object.fromEntries(variants),
    ...more,
  });
}

function inputItem(field: Field): fc.Arbitrary<unknown> {
  if (field.kind === 'map') return listOf(record<Plain>({ key: mapKey, value: orNull(number) }), 1, 1);
  if (field.kind !== 'object') return leafOf(field);
  return inputOf(field.fields, 50, field.list ? { id: sometimes(30, fc.constantFrom('~0', '~1')) } : {});
}

/** The input of a create or an update, without its id. */
export const input = inputOf(FIELDS, 25);
