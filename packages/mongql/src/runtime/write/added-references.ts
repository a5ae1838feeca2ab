import type { Field, FieldType, ReferenceType, Row, Shape } from '../../model/resource.js';
import { canRead, type Sight } from '../../model/sight.js';
import {
  fieldsAlong,
  fieldsOf,
  innermost,
  shapeIn,
  shapesReached,
  topKey,
  valueFieldOf,
} from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import type { NamedField } from '../policy/permit.js';
import { variantOf } from '../store/variant-of.js';
import { referencedModel } from './referenced-model.js';

/** One id that a document holds in a reference. */
export interface HeldReference {
  readonly field: Field;
  /** The name of the model that it leads to. */
  readonly model: string;
  readonly id: unknown;
  /** In GraphQL's names, with positions. */
  readonly path: string;
}

/** The checked reference fields that an input names, or whose model it names, as with a `refPath`. */
export function referencesNamed(root: Shape, given: readonly NamedField[]): Set<Field> {
  const named = new Set(given.map(({ field }) => field));
  const isChanged = (field: Field, shape: Shape): boolean => {
    const type = innermost(field.type);
    if (type.kind !== 'reference' || field.isUnchecked) return false;
    const chooser =
      type.chooser && fieldsAlong(type.chooser.from === 'root' ? root : shape, type.chooser.path);
    return [field, ...(chooser ?? [])].some((each) => named.has(each));
  };
  const shapes = [...shapesReached(root, ({ isUnchecked }) => !isUnchecked)];
  return new Set(shapes.flatMap((shape) => fieldsOf(shape).filter((field) => isChanged(field, shape))));
}

/** The keys of a document that hold these references, or the models that they lead to. */
export function keysBehind(root: Shape, references: ReadonlySet<Field>): string[] {
  return fieldsOf(root).flatMap((top) => {
    const inner = shapeIn(top);
    const fields = inner ? [...shapesReached(inner, () => true)].flatMap(fieldsOf) : [top];
    return fields
      .filter((field) => references.has(field))
      .flatMap(({ type }) => {
        const { chooser } = innermost(type) as ReferenceType;
        return chooser && (chooser.from === 'root' || !inner) ? [top.key, topKey(chooser.path)] : [top.key];
      });
  });
}

/** Tells the references that an input gives where the writer cannot read. Passing one as held would show that it is. */
export function givenUnseen(
  input: unknown,
  named: readonly NamedField[],
  sight: Sight,
): (reference: HeldReference) => boolean {
  const hidden = named.filter(({ field }) => !canRead(field, sight)).map(({ path }) => `${path}.`);
  const unseen = named.filter(({ path }) => hidden.some((above) => `${path}.`.startsWith(above)));
  // A map is given as a list of entries.
  const below = (value: unknown, step: string): unknown =>
    (Array.isArray(value)
      ? (value as (Row | null)[]).find((entry) => entry?.key === step)?.value
      : undefined) ?? (value as Row | null | undefined)?.[step];
  return ({ field, path }) =>
    unseen.some((each) => each.field === field) && path.split('.').reduce(below, input) !== undefined;
}

/** Tells the references whose id the writer cannot read and did not give, as where only a `refPath`'s model changes. */
export function keptUnseen(
  shape: Shape,
  fields: ReadonlySet<Field>,
  before: Row,
  sight: Sight,
): (reference: HeldReference) => boolean {
  const isHidden = (field: Field): boolean =>
    [field, ...(fieldsAlong(shape, field.path) ?? [])].some((each) => !canRead(each, sight));
  const keyOf = ({ field, id }: HeldReference): string => `${field.path} ${idText(id)}`;
  const hidden = new Set([...fields].filter(isHidden));
  const held = new Set(hidden.size > 0 ? referencesIn(shape, hidden, before).map(keyOf) : []);
  return (reference) => held.has(keyOf(reference));
}

/** The references of these fields that a document holds and did not hold before, and those that `counts` anyway. */
export function addedReferences(
  shape: Shape,
  fields: ReadonlySet<Field>,
  before: Row | undefined,
  after: Row,
  counts?: (reference: HeldReference) => boolean,
): HeldReference[] {
  const keyOf = ({ field, model, id }: HeldReference): string => `${field.path} ${model} ${idText(id)}`;
  const held = new Set(before && referencesIn(shape, fields, before).map(keyOf));
  return referencesIn(shape, fields, after).filter(
    (reference) => !held.has(keyOf(reference)) || counts?.(reference),
  );
}

function referencesIn(root: Shape, wanted: ReadonlySet<Field>, document: Row): HeldReference[] {
  const found: HeldReference[] = [];
  const inValue = (field: Field, type: FieldType, value: unknown, parent: Row, path: string): void => {
    if (value === null || value === undefined || field.isUnchecked) return;
    if (type.kind === 'list') {
      const items = Array.isArray(value) ? Array.from(value as unknown[]) : [value];
      items.forEach((item, index) => inValue(field, type.item, item, parent, `${path}.${index}`));
    } else if (type.kind === 'map') {
      const inner = valueFieldOf(type.shape);
      for (const [key, member] of Object.entries(value))
        inValue(inner, inner.type, member, parent, `${path}.${key}`);
    } else if (type.kind === 'object') inObject(type.shape, value as Row, `${path}.`);
    else if (type.kind === 'reference' && wanted.has(field))
      found.push({ field, model: referencedModel(type, document, parent), id: value, path });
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
