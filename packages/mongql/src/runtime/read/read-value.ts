import type { Face } from '../../config/vocabulary.js';
import { isReadable, isWithheld } from '../../model/querying.js';
import type { Field, FieldType, LeafType, Row, Shape } from '../../model/resource.js';
import { canRead, type Sight } from '../../model/sight.js';
import { innermost, valueFieldOf } from '../../model/traverse.js';
import { idText, jsonValue, plainValue } from '../../scalars/plain-value.js';
import { isHydrated, valueAt } from '../store/documents.js';
import { beforePopulation, referencedId } from '../store/population.js';
import { withheldValue } from './withheld.js';

export type Reader = (parent: Row) => unknown;
type Convert = (value: unknown, isLean: boolean) => unknown;

const PRIMITIVES: Readonly<Record<string, string>> = {
  String: 'string',
  Number: 'number',
  Double: 'number',
  Boolean: 'boolean',
};

/**
 * Reads a field as the mongoose document would give it, from a hydrated parent or a lean one. For a lean one that
 * means the default where nothing is stored, and a cast where something of another type is. `sight` says which values
 * make a nested object count as there.
 */
export function readerOf(field: Field, face: Face, sight?: Sight): Reader {
  const { key, fallback, type } = field;
  if (isWithheld(field, face)) return () => withheldValue(field, face);
  // An `_id` is served as it is stored, whether or not the schema could cast it.
  const convert: Convert = field.role === 'key' ? idText : converterOf(type, face, sight);
  const isNested = type.kind === 'object' && type.shape.kind === 'nested';
  const absent: Reader =
    type.kind === 'list' && field.nullable[face].at(-1) === false ? (): unknown => [] : (): unknown => null;
  const primitive =
    type.kind === 'enum' || (type.kind === 'scalar' && type.scalar !== 'ID')
      ? PRIMITIVES[type.storage.instance]
      : undefined;
  const isInherited = key in Object.prototype;
  const byDefault: Reader = (parent) => {
    const value = isNested ? {} : fallback?.();
    return value === undefined || value === null ? absent(parent) : convert(value, isNested);
  };
  const mayBePopulated = field.role === 'stored' && holdsPlainValues(type);
  const fromDocument = (parent: Row, value: unknown): unknown => {
    // A plugin for translations puts a virtual over a nested path.
    if (isNested && !isHydrated(Object(value) as object)) return read({ [key]: valueAt(parent, key) });
    // mongoose stores the paths of a variant that came late, and gives its documents no accessors for them.
    if (value === undefined && field.role === 'stored' && !(key in parent))
      return read({ [key]: valueAt(parent, key) });
    return value === undefined || value === null ? absent(parent) : convert(value, false);
  };
  const read: Reader = (parent) => {
    if (isHydrated(parent)) {
      const ids = mayBePopulated ? beforePopulation(parent, key) : undefined;
      if (ids !== undefined) return read({ [key]: ids });
      const value = parent[key];
      return typeof value === primitive ? value : fromDocument(parent, value);
    }
    const value = parent[key];
    if (typeof value === primitive && !Number.isNaN(value)) return value;
    if (value === null) return absent(parent);
    if (value === undefined || (isInherited && !Object.hasOwn(parent, key))) return byDefault(parent);
    try {
      return convert(value, true);
    } catch {
      // mongoose too passes over a stored value that it cannot cast.
      return field.defaultsUncastable ? byDefault(parent) : absent(parent);
    }
  };
  return read;
}

function holdsPlainValues(type: FieldType): boolean {
  const inner = innermost(type);
  return inner.kind === 'map' ? holdsPlainValues(valueFieldOf(inner.shape).type) : inner.kind !== 'object';
}

function converterOf(type: FieldType, face: Face, sight?: Sight): Convert {
  switch (type.kind) {
    case 'list': {
      const item = converterOf(type.item, face);
      return (value, isLean) => {
        const list = Array.isArray(value) ? (value as unknown[]) : [value];
        const items: unknown[] = [];
        // By index, since that is how a mongoose array applies its items' getters.
        for (let index = 0; index < list.length; index++) {
          const member = list[index];
          items.push(member === undefined || member === null ? null : item(member, isLean));
        }
        return items;
      };
    }
    case 'map':
      return (map) =>
        map instanceof Map
          ? Array.from(map.keys(), (key: unknown) => ({ key, value: map.get(key) as unknown }))
          : Object.entries(objectOf(map)).map(([key, value]) => ({ key, value }));
    case 'object':
      return type.shape.kind === 'nested' ? nestedConverter(type.shape, face, sight) : objectOf;
    case 'reference':
    case 'relation':
      return referencedId;
    default:
      return leafConverter(type);
  }
}

/** A nested object is there when the view has a value in it. Whether it is stored would tell of hidden paths. */
function nestedConverter({ fields }: Shape, face: Face, sight: Sight | undefined): Convert {
  const readable = fields.filter((field) => isReadable(field, face) && (!sight || canRead(field, sight)));
  const readers = readable
    .filter(({ role }) => role !== 'virtual')
    .map((field) => readerOf(field, face, sight));
  return (value) => {
    if (typeof value !== 'object' || readable.length === 0) return null;
    const object = objectOf(value);
    const isCleared = isHydrated(object) && (object as { toJSON(): unknown }).toJSON() === null;
    return !isCleared && (readers.length === 0 || readers.some((read) => read(object) !== null))
      ? object
      : null;
  };
}

export function leafConverter(type: Exclude<LeafType, { kind: 'reference' }>): Convert {
  const { instance, cast } = type.storage;
  const scalar = type.kind === 'scalar' ? type.scalar : 'String';
  const unwrap =
    scalar === 'JSON' || scalar === 'JSONObject'
      ? jsonValue
      : scalar === 'ID' || scalar === 'String'
        ? idText
        : plainValue;
  const primitive = PRIMITIVES[instance];
  const holdsObjects = ['Mixed', 'Union', 'Virtual'].includes(instance) || scalar.startsWith('JSON');
  return (given, isLean) => {
    // A resolver may return what it has populated, as a lean document or in a map.
    const value = holdsObjects && scalar !== 'ID' ? given : referencedId(given);
    if (value === null || value === undefined) return null;
    const fits =
      !isLean ||
      (typeof value === primitive && !Number.isNaN(value)) ||
      (value as { _bsontype?: string })._bsontype === instance ||
      (instance === 'Date' && value instanceof Date && !Number.isNaN(value.getTime()));
    const typed = fits ? value : cast(value);
    return typed === null || typed === undefined ? null : unwrap(typed);
  };
}

function objectOf(value: unknown): Row {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new TypeError('The stored value is no object.');
  return value as Row;
}
