import type { Face } from '../config/vocabulary.js';
import type { Field, FieldType, QueryField } from './resource.js';

/** The members of a `where` input that combine conditions. A field of such a name is reached by `filter` alone. */
export const WHERE_LOGIC: ReadonlySet<string> = new Set(['and', 'or', 'not']);

/** Whether a view gives a field's stored value. A withheld field is in the view's type, and reads as empty. */
export function isReadable(field: Field, face: Face): boolean {
  return field.views[face] && !isWithheld(field, face);
}

export function isWithheld({ withheldFrom }: Field, face: Face): boolean {
  return withheldFrom?.some((view) => view === face) ?? false;
}

/** Whether a view's `where` and `orderBy` inputs have a field. */
export function isFilterable(field: Field, face: Face): boolean {
  return field.views[face] && field.role !== 'virtual';
}

/** Whether a query refuses a visitor. `me` gives them null instead. */
export function needsViewer({ range, views }: QueryField): boolean {
  return range !== 'viewer' && !views.includes('mixed');
}

/** Whether a type holds one value that has an order. Lists and JSON have none that a cursor could resume. */
export function isOrdered(type: FieldType): boolean {
  if (type.kind === 'scalar') return type.comparedAs !== 'JSON';
  return type.kind === 'enum' || type.kind === 'reference';
}
