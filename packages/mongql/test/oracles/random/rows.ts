import fc from 'fast-check';
import { applyDrift, drift } from './drift.js';
import { FIELDS, FLAGS, type Field } from './fields.js';
import { THINGS, VIEWER, idText, storedId, thingToken } from './ids.js';
import { isPlain, listOf, record, sometimes, yes, type Plain } from './plain.js';
import type { Sharing } from './roles.js';
import { declares, type Traits } from './traits.js';
import { storedValues } from './values.js';

export interface Content {
  values?: Plain;
  drift?: string[];
}

/** A stored document, described apart from any traits. */
export interface Row extends Content, Sharing {
  id: string;
  /** With none, the document is nobody's. */
  owner?: string;
  /** Its untyped paths hold their ids as text. */
  idsAsText?: boolean;
  /** Its `_id` is text that is no ObjectId. */
  legacyId?: boolean;
  isVariant?: boolean;
  draft?: boolean;
  archived?: boolean;
  deleted?: boolean;
}

export const content = record<Content>({ values: storedValues, drift: sometimes(30, listOf(drift, 1, 2)) });

export const sharing = record<Sharing>({
  editors: sometimes(60, listOf(fc.constantFrom(VIEWER, '@1', '@2'), 0, 2)),
  region: sometimes(60, fc.constantFrom('north', 'NORTH', 'south', 'south')),
  parent: sometimes(60, thingToken),
});

const standing = record<Omit<Row, 'id' | keyof Content | keyof Sharing>>({
  owner: sometimes(95, fc.constantFrom(VIEWER, VIEWER, '@1', '@1', '@2')),
  idsAsText: yes(40),
  legacyId: yes(4),
  isVariant: yes(40),
  draft: yes(30),
  archived: yes(20),
  deleted: yes(15),
});

/** Most of the things, stored in any order, each with the members of `more`. */
export const rowsWith = <More extends object>(more: fc.Arbitrary<More>) =>
  fc
    .tuple(
      fc.shuffledSubarray(THINGS, { minLength: 6 }),
      listOf(fc.tuple(standing, content, more), THINGS.length, THINGS.length),
    )
    .map(([ids, all]) => ids.map((id, index): Row & More => Object.assign({ id }, ...all[index]!)));

/** A caseless collection cannot hold two ids that differ in case alone. */
export function storable<Each extends Row>(rows: Each[], traits: Traits) {
  if (traits.collation !== 'collection') return rows;
  const key = ({ id }: Row) => idText(id, traits).toLowerCase();
  return rows.filter((row) => rows.find((other) => key(other) === key(row)) === row);
}

export const hasLegacyId = (row: Row, traits: Traits) => Boolean(row.legacyId) && traits.ids !== 'text';

export const idOf = (row: Row, traits: Traits) =>
  hasLegacyId(row, traits) ? `legacy-${row.id[1]}` : idText(row.id, traits);

function storedObject(fields: readonly Field[], values: Plain, row: Row, traits: Traits): Plain {
  const storedItem = (field: Field, value: unknown, index = 0): unknown => {
    if (typeof value === 'string' && (field.kind === 'reference' || field.kind === 'id'))
      return storedId(value, traits, traits.ids === 'untypedReferences' && row.idsAsText);
    if (field.kind !== 'object' || !isPlain(value)) return structuredClone(value);
    const object = storedObject(field.fields, value, row, traits);
    if (!field.list) return object;
    const shape = traits.itemVariants && value.isVariant ? { shape: 'Round' } : {};
    return { _id: storedId(`~${index}`, traits), ...shape, ...object };
  };
  const stored: Plain = {};
  for (const field of fields) {
    const value = values[field.name];
    if (value === undefined || !declares(traits, field) || (field.variant && !values.isVariant)) continue;
    stored[field.name] = Array.isArray(value)
      ? value.map((item, index) => storedItem(field, item, index))
      : storedItem(field, value);
  }
  return stored;
}

/** The row as the database holds it. */
export function documentOf(row: Row, traits: Traits): Plain {
  const document: Plain = {
    _id: hasLegacyId(row, traits) ? idOf(row, traits) : storedId(row.id, traits),
    ...(traits.variants && row.isVariant && { kind: 'Big' }),
    ...Object.fromEntries(FLAGS.filter((flag) => row[flag]).map((flag) => [flag, true])),
    ...storedObject(FIELDS, { ...row.values, isVariant: row.isVariant }, row, traits),
  };
  for (const each of row.drift ?? []) applyDrift(document, each);
  const person = (token: string) => storedId(token, traits, traits.owner === 'untyped' && row.idsAsText);
  if (row.editors) document.editors = row.editors.map(person);
  if (row.region) document.region = row.region;
  if (row.parent)
    document.parent = storedId(row.parent, traits, traits.ids === 'untypedReferences' && row.idsAsText);
  // Here mongql adds the owner as a dotted path, and mongoose 8 then makes a missing subdocument up.
  if (traits.nestedOwner && traits.subSchemas && document.meta === undefined) document.meta = {};
  if (!row.owner) return document;
  const owner = person(row.owner);
  return {
    ...document,
    ...(traits.nestedOwner ? { meta: { ...(document.meta as Plain), owner } } : { user: owner }),
  };
}
