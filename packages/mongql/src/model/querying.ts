import type { View } from '../config/vocabulary.js';
import type { Field, FieldType } from './resource.js';

/** The members of a `where` input that combine conditions. A field of such a name is reached by `filter` alone. */
export const WHERE_LOGIC: ReadonlySet<string> = new Set(['and', 'or', 'not']);

/** Whether a view gives a field's stored value. A withheld field is in the view's type, and reads as empty. */
export function isReadable(field: Field, view: View): boolean {
  return field.views[view] && !field.withheldFrom?.includes(view);
}

/** Whether a view's `where` and `orderBy` inputs have a field. */
export function isFilterable(field: Field, view: View): boolean {
  return field.views[view] && field.role !== 'virtual';
}

/** Whether a type holds one value that has an order. Lists and JSON have none that a cursor could resume. */
export function isOrdered(type: FieldType): boolean {
  if (type.kind === 'scalar') return type.comparedAs !== 'JSON';
  return type.kind === 'enum' || type.kind === 'reference';
}
