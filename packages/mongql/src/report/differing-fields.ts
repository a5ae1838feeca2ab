import { INPUTS, OWNER, type Input, type OnDelete, type View } from '../config/vocabulary.js';
import { isReadable } from '../model/querying.js';
import type { Field, Resource, Shape } from '../model/resource.js';
import { hasRoles } from '../model/roles.js';
import { fieldsOf, shapeIn } from '../model/traverse.js';
import { code } from './markdown.js';

/** What is allowed on an object, and so on each of its fields that does not differ. */
interface Allowed {
  readonly views: readonly View[];
  readonly inputs: readonly Input[];
}

const READ_BY: Readonly<Record<View, string>> = {
  self: 'only the owner reads',
  others: 'visitors do not read',
  mixed: 'visitors read, and not everyone else,',
};

const ON_DELETE_REMARKS: Readonly<Record<OnDelete, string>> = {
  restrict: 'keeps from deletion its',
  cascade: 'is deleted with its',
  unset: 'a delete of the target clears',
};

/** The fields of a resource whose readers or writers are not those of its documents, as one line. */
export function differingFields(resource: Resource): string | undefined {
  const groups = new Map<string, string[]>();
  const add = (remark: string, path: string): void =>
    void groups.set(remark, [...(groups.get(remark) ?? []), code(path)]);
  const visit = (shape: Shape, prefix: string, allowed: Allowed, around: readonly Shape[]): void => {
    for (const field of fieldsOf(shape)) {
      if (field.role === 'key') continue;
      const path = shape.kind === 'entry' ? prefix.slice(0, -1) : prefix + field.name;
      const own = {
        views: allowed.views.filter((view) => isReadable(field, view)),
        inputs: allowed.inputs.filter((input) => field.inputs[input]),
      };
      for (const remark of remarksOn(field, own, allowed, resource)) add(remark, path);
      const inner = shapeIn(field);
      // A sub-schema that is used again says the same again, and may be used very often.
      if (inner && !around.includes(inner) && (inner.path === field.path || shape.kind === 'entry'))
        visit(inner, `${path}.`, own, [...around, inner]);
      else if (inner && hasDifferingField(inner, own)) add(`as ${code(inner.path)}:`, path);
    }
  };
  const inputs = INPUTS.filter((input) => resource.mutations.some(({ action }) => action === input));
  visit(resource.shape, '', { views: resource.wholeViews, inputs }, [resource.shape]);
  const sorted = [...groups].sort(([a], [b]) => Number(b.startsWith('**')) - Number(a.startsWith('**')));
  return sorted.map(([remark, paths]) => `${remark} ${paths.join(', ')}`).join('; ') || undefined;
}

function remarksOn(field: Field, own: Allowed, allowed: Allowed, resource: Resource): string[] {
  const { sensitivity, role, readRoles, writers } = field;
  if (resource.owner?.isAdded && !field.writers && field.path === resource.owner.path) return [];
  const isSecret = sensitivity !== undefined && sensitivity !== 'privilege' && sensitivity !== 'pluginState';
  const widest = own.views.at(-1);
  const hidesMore = own.views.length < allowed.views.length;
  const locksMore = own.inputs.length < allowed.inputs.length && role === 'stored' && !field.isSetByServer;
  const isShut = hidesMore && locksMore && !widest && own.inputs.length === 0;
  if (isShut && !field.onDelete) return ['nobody reads or sets'];
  const remarks = [
    isSecret && own.views.some((view) => view !== 'self') && '**strangers read the likely secret**',
    field.isPrivilege &&
      own.inputs.length > 0 &&
      (field.writers?.includes(OWNER) ?? true) &&
      '**people set their own**',
    (hidesMore || readRoles) && (widest ? readBy(widest, field, resource) : 'nobody reads'),
    writers && own.inputs.length > 0 && `set only by ${writers.join(' or ')}:`,
    locksMore &&
      (own.inputs[0] ? `only ${own.inputs[0] === 'create' ? 'a create' : 'an update'} sets` : 'nobody sets'),
    field.onDelete && ON_DELETE_REMARKS[field.onDelete],
    field.isUnchecked && own.inputs.length > 0 && 'any id goes into',
  ];
  return remarks.filter((remark) => typeof remark === 'string');
}

function readBy(widest: View, { readRoles }: Field, resource: Resource): string {
  if (readRoles) return `read only by ${readRoles.join(' or ')}:`;
  return widest === 'self' && hasRoles(resource) ? 'only those with a role read' : READ_BY[widest];
}

function hasDifferingField(shape: Shape, { views, inputs }: Allowed): boolean {
  return fieldsOf(shape).some(
    (field) =>
      field.role === 'stored' &&
      ((field.readRoles ?? field.writers) !== undefined ||
        views.some((view) => !isReadable(field, view)) ||
        inputs.some((input) => !field.inputs[input])),
  );
}
