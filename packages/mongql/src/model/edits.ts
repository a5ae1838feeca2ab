import type { Field, Shape } from './resource.js';
import { isNumber } from './statistics.js';
import { listDepth, shapesReached, shapesWith } from './traverse.js';

/** What `edit` can do to a field. It starts from the stored value, so the field must be readable too. */
export function editKindOf({ type, role, inputs, views }: Field): 'number' | 'list' | 'object' | undefined {
  if (role !== 'stored' || !inputs.update || !views.compact) return undefined;
  if (type.kind === 'list') return listDepth(type) === 1 ? 'list' : undefined;
  return type.kind === 'object' ? 'object' : isNumber(type) ? 'number' : undefined;
}

/** The shapes that have an edit input: each has a number or a list to edit, in itself or in an object inside it. */
export function editedShapes(root: Shape): Set<Shape> {
  const isObject = (field: Field): boolean => editKindOf(field) === 'object';
  const reached = root.types.input.update ? [...shapesReached(root, isObject)] : [];
  return shapesWith(reached, (field, _shape, innerHas) => (isObject(field) ? innerHas : !!editKindOf(field)));
}
