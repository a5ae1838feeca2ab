import { isRecord } from '../../config/vocabulary.js';
import type { Field, FieldType, LeafType, Shape, Variant } from '../../model/resource.js';
import { shapesReached, valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { SCALAR_CATALOG } from '../../scalars/scalar-catalog.js';
import { isInAnotherForm } from '../../scalars/served-forms.js';
import { invalidAt } from '../errors.js';
import { isSafeKey } from '../filter/resolve-path.js';

export type Data = Record<string, unknown>;

/** One value of an input. A hook may add a stored path that is no field. */
export interface Member {
  readonly key: string;
  readonly field: Field | undefined;
  readonly value: unknown;
  /** From the top of the input, in GraphQL's names. */
  readonly path: string;
}

/** MongoDB stores 100 levels at most, and the path to the value takes some. */
const MAX_JSON_DEPTH = 80;

/** Stored as `{}`. mongoose's `minimize` drops a plain empty object after validation, even a required one. */
class EmptyObject {}

/** The variant that an input names, and its values together with that variant's. */
export function membersOf(
  shape: Shape,
  input: unknown,
  prefix: string,
): { variant: Variant | undefined; members: Member[] } {
  if (!isRecord(input)) throw invalidAt(prefix.slice(0, -1), 'This must be an object.');
  const variantNames = shape.variants.map(({ name }) => variantMember(name));
  const [variant, second] = shape.variants.filter(({ name }) => input[variantMember(name)]);
  if (second) throw invalidAt(prefix + variantMember(second.name), 'Name one variant at most.');
  const read = (values: unknown, fields: readonly Field[], at: string): Member[] =>
    Object.entries(isRecord(values) ? values : {})
      .filter(([name, value]) => value !== undefined && !variantNames.includes(name))
      .map(([name, value]) => {
        const field = name === '_id' && shape.key ? shape.key : fields.find((each) => each.name === name);
        return { key: field?.key ?? name, field, value, path: at + name };
      });
  const member = variant && variantMember(variant.name);
  const added = variant && member ? read(input[member], variant.fields, `${prefix + member}.`) : [];
  return { variant, members: [...read(input, shape.fields, prefix), ...added] };
}

/** An input as the plain object to build a new document or subdocument from. */
export function storedObject(shape: Shape, input: unknown, prefix: string): Data {
  const { variant, members } = membersOf(shape, input, prefix);
  const stored: Data = variant ? { [shape.discriminatorKey]: variant.value } : {};
  for (const { key, field, value, path } of members) {
    const storedMember = !field
      ? value
      : value === null
        ? clearedInNew(field)
        : storedValue(field.type, value, path);
    if (storedMember !== undefined) stored[key] = storedMember;
  }
  if (shape.kind !== 'document' && shape.key?.newId) stored._id ??= shape.key.newId();
  return stored;
}

/** What `null` stores. Nothing, which suits sparse indexes, unless a default would then come back. */
export function clearedValue({ type, fallback, role, nullable }: Field): unknown {
  if (role === 'key') return undefined;
  if (type.kind === 'list' && fallback && nullable.self.at(-1) === false) return [];
  const hasDefault =
    type.kind === 'object' && type.shape.kind === 'nested'
      ? type.shape.fields.some((field) => clearedValue(field) !== undefined)
      : fallback;
  return hasDefault ? null : undefined;
}

/** What `null` stores in a new object. Otherwise `review: null` would take away a default such as `review.state`. */
function clearedInNew(field: Field): unknown {
  const { type } = field;
  const isForSome = ({ writers, isKept, inputs }: Field): boolean =>
    writers !== undefined || (isKept === true && !inputs.create);
  const holdsSuchDefault = ({ fields }: Shape): boolean =>
    fields.some((each) => isForSome(each) && clearedValue(each) !== undefined);
  if (
    type.kind !== 'object' ||
    ![...shapesReached(type.shape, (each) => each.type.kind === 'object')].some(holdsSuchDefault)
  )
    return clearedValue(field);
  // Only mongoose can tell whether a subdocument's own default makes one.
  if (type.shape.kind !== 'nested') return undefined;
  const others = type.shape.fields.filter((each) => each.role === 'stored' && !isForSome(each));
  const entries = others.map((each) => [each.key, clearedInNew(each)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function storedValue(type: FieldType, value: unknown, path: string): unknown {
  if (value === null || value === undefined) return null;
  switch (type.kind) {
    case 'list':
      return [value].flat().map((item, index) => storedValue(type.item, item, `${path}.${index}`));
    case 'map': {
      const entries = entriesOf(value, path).filter(([, member]) => member !== null);
      return Object.fromEntries(
        entries.map(([key, member]) => [
          key,
          storedValue(valueFieldOf(type.shape).type, member, `${path}.${key}`),
        ]),
      );
    }
    case 'object':
      return storedObject(type.shape, value, `${path}.`);
    case 'relation':
      return undefined;
    default:
      return storedLeaf(type, value, path);
  }
}

/** A map's input as pairs. An entry with no value says nothing. */
export function entriesOf(input: unknown, path: string): [key: string, value: unknown][] {
  const keys = new Set<string>();
  return ([input].flat() as { key: string; value?: unknown }[]).flatMap(({ key, value }) => {
    if (!isSafeKey(key))
      throw invalidAt(
        path,
        `${JSON.stringify(key)} cannot be a key. It may not be empty, hold "." or start with "$".`,
      );
    if (keys.size === keys.add(key).size)
      throw invalidAt(path, `The key ${JSON.stringify(key)} is given twice.`);
    return value === undefined ? [] : [[key, value] as [string, unknown]];
  });
}

function storedLeaf(type: LeafType, value: unknown, path: string): unknown {
  const { instance, cast } = type.storage;
  if (type.kind === 'scalar' && isInAnotherForm(value, type.scalar))
    throw invalidAt(path, `This is no ${type.scalar}.`);
  if (instance === 'MixedId' || instance === 'CompoundId') {
    try {
      return cast(value);
    } catch {
      throw invalidAt(path, 'This is not a valid id.');
    }
  }
  // A date scalar parses to a Date, which a String path would store in the server's own format.
  if (type.kind === 'scalar' && instance === 'String' && value instanceof Date) {
    const text = SCALAR_CATALOG.get(type.scalar)?.serialize(value) ?? value;
    return text instanceof Date ? text.toISOString() : text;
  }
  return storedJson(value, path, 0);
}

function storedJson(value: unknown, path: string, depth: number): unknown {
  if (depth > MAX_JSON_DEPTH)
    throw invalidAt(path, `A value may be nested ${MAX_JSON_DEPTH} levels deep at most.`);
  if (Array.isArray(value)) return value.map((item) => storedJson(item, path, depth + 1));
  if (!isRecord(value)) return value;
  const members = Object.entries(value).map(([key, member]) => {
    // mongoose would drop the first three in silence, and the driver would take the last for its own.
    if (['__proto__', 'constructor', 'prototype', '_bsontype'].includes(key) || key.includes('\0')) {
      throw invalidAt(path, `The key ${JSON.stringify(key)} cannot be stored.`);
    }
    return [key, storedJson(member, path, depth + 1)] as const;
  });
  return members.length > 0 ? Object.fromEntries(members) : new EmptyObject();
}
