import { isRecord, type Input } from '../../config/vocabulary.js';
import type { Field, FieldType, ReferenceType, Row, Shape } from '../../model/resource.js';
import { fieldsOf, innermost, shapeIn, valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { valueAt } from '../store/documents.js';
import { variantOf } from '../store/variant-of.js';

/** One id that a document holds in a reference. */
export interface HeldReference {
  readonly field: Field;
  /** The name of the model that it leads to. */
  readonly model: string;
  readonly id: unknown;
  /** In GraphQL's names, with positions. */
  readonly path: string;
}

/** The reference fields that an input names. A `refPath` is always among them, since its model may change instead. */
export function referencesNamed(
  shape: Shape,
  input: unknown,
  action: Input,
  into = new Set<Field>(),
): Set<Field> {
  for (const values of [input].flat(Infinity).filter(isRecord)) {
    for (const { name } of shape.variants) referencesNamed(shape, values[variantMember(name)], action, into);
    for (const field of fieldsOf(shape)) {
      const type = innermost(field.type);
      const isNamed = field.inputs[action] && values[field.name] !== undefined;
      const inner = shapeIn(field);
      if (inner && isNamed && !field.isUnchecked) referencesNamed(inner, values[field.name], action, into);
      if (type.kind === 'reference' && (isNamed || type.chooser) && !field.isUnchecked) into.add(field);
      // A `refPath` in an embedded object may take its model from the document's root.
      if (inner && !isNamed && shape.kind === 'document') addChosenFromRoot(inner, into, new Set());
    }
  }
  return into;
}

function addChosenFromRoot(shape: Shape, into: Set<Field>, seen: Set<Shape>): void {
  if (seen.size === seen.add(shape).size) return;
  for (const field of fieldsOf(shape)) {
    const [type, inner] = [innermost(field.type), shapeIn(field)];
    if (type.kind === 'reference' && type.chooser?.from === 'root' && !field.isUnchecked) into.add(field);
    if (inner) addChosenFromRoot(inner, into, seen);
  }
}

/** The references of these fields that a document holds and did not hold before. */
export function addedReferences(
  shape: Shape,
  fields: ReadonlySet<Field>,
  before: Row | undefined,
  after: Row,
): HeldReference[] {
  const keyOf = ({ field, model, id }: HeldReference): string => `${field.path} ${model} ${idText(id)}`;
  const held = new Set(before && referencesIn(shape, fields, before).map(keyOf));
  return referencesIn(shape, fields, after).filter((reference) => !held.has(keyOf(reference)));
}

function referencesIn(root: Shape, wanted: ReadonlySet<Field>, document: Row): HeldReference[] {
  const found: HeldReference[] = [];
  const modelOf = ({ chooser, models }: ReferenceType, parent: Row): unknown =>
    chooser
      ? (valueAt(chooser.from === 'root' ? document : parent, chooser.path) ?? chooser.fallback())
      : models[0];
  const inValue = (field: Field, type: FieldType, value: unknown, parent: Row, path: string): void => {
    if (value === null || value === undefined) return;
    if (type.kind === 'list') {
      const items = Array.isArray(value) ? Array.from(value as unknown[]) : [value];
      items.forEach((item, index) => inValue(field, type.item, item, parent, `${path}.${index}`));
    } else if (type.kind === 'map') {
      const inner = valueFieldOf(type.shape);
      for (const [key, member] of Object.entries(value))
        inValue(inner, inner.type, member, parent, `${path}.${key}`);
    } else if (type.kind === 'object') inObject(type.shape, value as Row, `${path}.`);
    else if (type.kind === 'reference' && wanted.has(field))
      found.push({ field, model: String(modelOf(type, parent)), id: value, path });
  };
  const inObject = (shape: Shape, object: Row, prefix: string): void => {
    const variant = variantOf(shape, object);
    for (const field of shape.fields)
      inValue(field, field.type, object[field.key], object, prefix + field.name);
    for (const field of variant?.fields ?? [])
      inValue(
        field,
        field.type,
        object[field.key],
        object,
        `${prefix}${variantMember(variant?.name ?? '')}.${field.name}`,
      );
  };
  inObject(root, document, '');
  return found;
}
