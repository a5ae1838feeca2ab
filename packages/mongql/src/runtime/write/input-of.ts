import { isRecord } from '../../config/vocabulary.js';
import type { Field, FieldType } from '../../model/resource.js';
import { valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText, plainValue } from '../../scalars/plain-value.js';
import { variantOf } from '../store/variant-of.js';
import type { Data } from './stored-input.js';

/** A stored value as a classic update would give it. */
export function inputOf(type: FieldType, value: unknown): unknown {
  if (value === undefined || value === null) return null;
  if (type.kind === 'list') return [value].flat().map((item) => inputOf(type.item, item));
  if (type.kind === 'reference' || (type.kind === 'scalar' && type.scalar === 'ID')) return idText(value);
  if (type.kind !== 'map' && type.kind !== 'object')
    return typeof value === 'bigint' ? value : plainValue(value);
  if (!isRecord(value)) return null;
  if (type.kind === 'map')
    return Object.entries(value).map(([key, each]) => ({
      key,
      value: inputOf(valueFieldOf(type.shape).type, each),
    }));
  const membersOf = (fields: readonly Field[]): Data =>
    Object.fromEntries(
      fields
        .filter(({ inputs, key }) => inputs.update && value[key] !== undefined)
        .map((field) => [field.name, inputOf(field.type, value[field.key])]),
    );
  const variant = variantOf(type.shape, value);
  return {
    ...membersOf(type.shape.fields),
    ...(variant && { [variantMember(variant.name)]: membersOf(variant.fields) }),
  };
}
