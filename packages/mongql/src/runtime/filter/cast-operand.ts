import { isRecord } from '../../config/vocabulary.js';
import type { FieldType, LeafType, Shape } from '../../model/resource.js';
import { isUsable, type Clearance } from '../../model/sight.js';
import { fieldsOf, shapesReached, valueFieldOf } from '../../model/traverse.js';
import { isInAnotherForm } from '../../scalars/served-forms.js';
import { badInput } from '../errors.js';
import { isSafeKey } from './resolve-path.js';

/** A value to compare a path with, as the database stores it. It is never an operator. */
export function castOperand(type: FieldType, value: unknown, path: string, clearance: Clearance): unknown {
  if (value === null) return null;
  const mismatch = (): Error => badInput(`A value for "${path}" does not fit its type.`);
  switch (type.kind) {
    case 'list':
      return Array.isArray(value)
        ? value.map((item) => castOperand(type.item, item, path, clearance))
        : castOperand(type.item, value, path, clearance);
    case 'map':
    case 'object': {
      refuseHiddenFields(type.shape, path, clearance);
      if (!isRecord(value)) throw mismatch();
      const members = Object.entries(value).map(([name, member]) => {
        const field =
          type.kind === 'map'
            ? valueFieldOf(type.shape)
            : fieldsOf(type.shape).find(
                (each) => each.name === name || (name === '_id' && each.role === 'key'),
              );
        if (!field || field.role === 'virtual' || !isSafeKey(name))
          throw badInput(`There is no field "${path}.${name}" to filter or sort by.`);
        return [
          type.kind === 'map' ? name : field.key,
          castOperand(field.type, member, `${path}.${name}`, clearance),
        ];
      });
      return Object.fromEntries(members) as unknown;
    }
    case 'relation':
      throw mismatch();
    default:
      try {
        return castLeaf(type, value);
      } catch {
        throw mismatch();
      }
  }
}

function castLeaf(type: LeafType, value: unknown): unknown {
  const { instance, castForQuery } = type.storage;
  if (type.kind === 'scalar' && (instance === 'Mixed' || type.comparedAs === 'JSON')) {
    assertPlainJson(value);
    return castForQuery(value);
  }
  if (type.kind === 'scalar' && isInAnotherForm(value, type.scalar))
    throw new TypeError('This field is not served in that form.');
  if (isRecord(value) || Array.isArray(value)) throw new TypeError('A leaf is no object.');
  if (type.kind === 'enum') {
    const known =
      type.values.find((each) => each.value === value) ?? type.values.find(({ name }) => name === value);
    if (known) return known.value;
  }
  const cast = castForQuery(
    instance === 'Buffer' && typeof value === 'string' ? Buffer.from(value, 'base64') : value,
  );
  // mongoose casts '' to null on some types, which would match every document that lacks the path.
  if (cast === null || cast === undefined) throw new TypeError('No value is left.');
  return cast;
}

function assertPlainJson(value: unknown): void {
  if (Array.isArray(value)) value.forEach(assertPlainJson);
  for (const [key, member] of isRecord(value) ? Object.entries(value) : []) {
    if (key.startsWith('$') || key === '_bsontype') throw new TypeError('A value holds an operator.');
    assertPlainJson(member);
  }
}

export function refuseHiddenFields(shape: Shape, path: string, clearance: Clearance): void {
  const fields = [...shapesReached(shape, () => true)].flatMap(fieldsOf);
  if (fields.some((field) => field.role !== 'virtual' && !isUsable(field, clearance)))
    throw badInput(`"${path}" cannot be compared as a whole. Compare its fields.`);
}
