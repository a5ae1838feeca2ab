import { isRecord } from '../../config/vocabulary.js';
import { crossedBy, type Links } from '../../model/links.js';
import type { Field, FieldType, Shape } from '../../model/resource.js';
import { canServe, type Clearance } from '../../model/sight.js';
import { localFieldsOf, valueFieldOf } from '../../model/traverse.js';
import { badInput } from '../errors.js';
import { Crossing } from './crossing.js';
import { presence } from './presence.js';
import { notUsable } from './resolve-path.js';
import { objectAt, type Conditions, type Cross } from './where-to-filter.js';

/**
 * Rewrites a condition across a reference or a relation as one on the path that joins them, and collects what must be
 * read for it. A target that the viewer cannot read is never among those read, so it counts as missing.
 */
export function crossingInto(crossings: Crossing[], clearance: Clearance, links: Links): Cross {
  return (shape, field, path, condition) => {
    const link = clearance.faces.includes('compact') ? crossedBy(field, links) : undefined;
    if (!link?.resource) return undefined;
    if (!clearance.sights.every((sight) => canServe(shape, field, sight))) throw notUsable(path);
    const local = localPathOf(shape, field, path);
    const joined = (operator: '$in' | '$nin', where: unknown): Conditions => {
      const crossing = new Crossing(field, link, where);
      crossings.push(crossing);
      return { [local]: { [operator]: crossing } };
    };
    const given = objectAt(condition, path);
    if (field.type.kind === 'reference')
      return holdsForMissing(given, link.resource.shape, links)
        ? joined('$nin', { not: given })
        : joined('$in', given);
    const conditions = Object.entries(given).map(([name, operand]) => {
      if (operand === null)
        throw badInput(`"${name}" on "${path}" is null, which is no condition. Leave it out.`);
      if (name === 'every') return joined('$nin', { not: operand });
      if (name !== 'exists') return joined(name === 'some' ? '$in' : '$nin', operand);
      if (field.type.kind === 'relation') return joined(operand ? '$in' : '$nin', {});
      return { [local]: presence(field.type, Boolean(operand)) };
    });
    if (conditions.length === 0) throw badInput(`"${path}" has no condition. Give one, or leave it out.`);
    return { $and: conditions };
  };
}

/** The only local field of a relation that is no path is mongoose's virtual `id`. */
function localPathOf(shape: Shape, field: Field, path: string): string {
  if (field.type.kind !== 'relation') return path;
  const names = localFieldsOf(shape, field).map(({ name }) => name);
  return path.slice(0, -field.name.length) + (names.join('.') || '_id');
}

/** Whether a `where` holds where its object is missing, and every field of it with it. */
function holdsForMissing(where: unknown, shape: Shape, links: Links): boolean {
  const recurse = (inner: unknown): boolean => holdsForMissing(inner, shape, links);
  return Object.entries(isRecord(where) ? where : {}).every(([name, operand]) => {
    if (name === 'and') return [operand].flat().every(recurse);
    if (name === 'or') return [operand].flat().some(recurse);
    if (name === 'not') return !recurse(operand);
    if (name === 'exists' && typeof operand === 'boolean') return !operand;
    const field = shape.fields.find((each) => each.name === name);
    return field !== undefined && holdsForNoValue(field, field.type, operand, links);
  });
}

function holdsForNoValue(field: Field, type: FieldType, condition: unknown, links: Links): boolean {
  const given = isRecord(condition) ? condition : {};
  const target = type.kind === 'reference' ? crossedBy(field, links)?.resource : undefined;
  if (target) return holdsForMissing(given, target.shape, links);
  if (type.kind === 'object') return holdsForMissing(given, type.shape, links);
  if (type.kind === 'map') {
    const inner = valueFieldOf(type.shape);
    return given.value !== undefined && holdsForNoValue(inner, inner.type, given.value, links);
  }
  return Object.entries(given).every(([operator, operand]) => {
    const hasNull = operator.endsWith('in') ? [operand].flat().includes(null) : operand === null;
    if (operator === 'eq' || operator === 'in') return hasNull;
    if (operator === 'ne' || operator === 'nin') return !hasNull;
    return operator === 'exists' ? !operand : ['every', 'none', 'ignoreCase'].includes(operator);
  });
}
