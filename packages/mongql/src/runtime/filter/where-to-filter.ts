import { isRecord } from '../../config/vocabulary.js';
import type { Field, FieldType, Shape } from '../../model/resource.js';
import { valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { literalPattern } from '../conditions.js';
import { badInput } from '../errors.js';
import { presence } from './presence.js';
import { isSafeKey } from './resolve-path.js';

export type Conditions = Readonly<Record<string, unknown>>;

const PLAIN_OPERATORS = new Set(['eq', 'ne', 'in', 'nin', 'gt', 'gte', 'lt', 'lte']);
const TEXT_OPERATORS = ['contains', 'startsWith', 'endsWith'];

/** Gives the conditions on a field that takes its target's, and nothing for any other. `path` is the field's. */
export type Cross = (shape: Shape, field: Field, path: string, condition: unknown) => Conditions | undefined;

/** Rewrites a typed `where` in the language of `filter`, so that one compiler decides what is allowed. */
export function whereToFilter(
  where: unknown,
  shape: Shape,
  cross: Cross,
  prefix: string = '',
  fields: readonly Field[] = shape.fields,
): Conditions {
  const recurse = (inner: unknown): Conditions => whereToFilter(inner, shape, cross, prefix, fields);
  const members = Object.entries(objectAt(where, prefix.slice(0, -1) || 'where'));
  const conditions = members.map(([name, condition]): Conditions => {
    const path = prefix + name;
    if (condition === null)
      throw badInput(`"${path}" is null, which is no condition. Leave it out, or use { eq: null }.`);
    if (name === 'and' || name === 'or') return { [`$${name}`]: [condition].flat().map(recurse) };
    if (name === 'not') return { $nor: [recurse(condition)] };
    const field = fields.find((each) => each.name === name);
    if (field && !(name === 'exists' && typeof condition === 'boolean'))
      return cross(shape, field, path, condition) ?? conditionOn(path, field.type, condition, cross);
    if (name === 'exists' && prefix)
      return { [prefix.slice(0, -1)]: presence({ kind: 'object', shape }, Boolean(condition)) };
    // The item of a list has no path of its own. One that is matched as an object exists.
    if (name === 'exists') return condition ? {} : { $or: [] };
    const variant = shape.variants.find((each) => variantMember(each.name) === name);
    if (!variant) throw badInput(`There is no field "${path}" to filter or sort by.`);
    return {
      $and: [
        { [path]: { $exists: true } },
        whereToFilter(condition, shape, cross, `${path}.`, variant.fields),
      ],
    };
  });
  return { $and: conditions };
}

function conditionOn(path: string, type: FieldType, condition: unknown, cross: Cross): Conditions {
  if (type.kind === 'object') return whereToFilter(condition, type.shape, cross, path && `${path}.`);
  if (type.kind !== 'map')
    return { $and: operatorsFor(path, type, condition, cross).map((operators) => ({ [path]: operators })) };
  const { key, value } = objectAt(condition, path);
  if (typeof key !== 'string' || !isSafeKey(key)) throw badInput(`That is no key that "${path}" can have.`);
  const valuePath = path ? `${path}.${key}` : key;
  const field = valueFieldOf(type.shape);
  if (value === undefined) return { [valuePath]: presence(field.type, true) };
  return cross(type.shape, field, valuePath, value) ?? conditionOn(valuePath, field.type, value, cross);
}

/** Operator objects that must all hold. They are apart because two may need the same operator. */
function operatorsFor(path: string, type: FieldType, condition: unknown, cross: Cross): Conditions[] {
  const given = objectAt(condition, path);
  const pattern = textPattern(given, path);
  const operators = Object.entries(given).flatMap(([name, operand]): Conditions[] => {
    if (name === 'eq' && pattern && given.ignoreCase) return [];
    if (PLAIN_OPERATORS.has(name)) return [{ [`$${name}`]: operand }];
    if (operand === null)
      throw badInput(`"${name}" on "${path}" is null, which is no condition. Leave it out.`);
    if (name === 'exists') return [presence(type, Boolean(operand))];
    if (name === 'ignoreCase' || TEXT_OPERATORS.includes(name)) return [];
    if (type.kind !== 'list' || !['some', 'every', 'none'].includes(name))
      throw badInput(`"${name}" is no condition on "${path}".`);
    const item = itemCondition(path, type.item, operand, cross);
    if (name === 'some') return [{ $elemMatch: item }];
    const unwanted = name === 'none' ? item : 'shape' in type.item ? { $nor: [item] } : { $not: item };
    return [{ $not: { $elemMatch: unwanted } }];
  });
  if (pattern) operators.push(pattern);
  if (operators.length === 0) throw badInput(`"${path}" has no condition. Give one, or leave it out.`);
  return operators;
}

function itemCondition(path: string, type: FieldType, condition: unknown, cross: Cross): Conditions {
  if ('shape' in type) return conditionOn('', type, condition, cross);
  const parts = operatorsFor(path, type, condition, cross);
  const merged = Object.assign({}, ...parts) as Conditions;
  if (Object.keys(merged).length < parts.flatMap((part) => Object.keys(part)).length) {
    throw badInput(
      `These conditions on the inner lists of "${path}" cannot stand together. Give one at a time.`,
    );
  }
  return merged;
}

function textPattern(given: Conditions, path: string): Conditions | undefined {
  const literal = (name: string): string | undefined => {
    const text = given[name];
    return typeof text === 'string' ? literalPattern(text) : undefined;
  };
  const [contains, start, end] = TEXT_OPERATORS.map(literal);
  const whole = given.ignoreCase ? literal('eq') : undefined;
  const hasText = [contains, start, end, whole].some((text) => text !== undefined);
  if (
    given.ignoreCase &&
    (!hasText || ['ne', 'in', 'nin', 'gt', 'gte', 'lt', 'lte'].some((name) => name in given))
  ) {
    throw badInput(`"ignoreCase" on "${path}" goes only with contains, startsWith, endsWith and eq.`);
  }
  if (!hasText) return undefined;
  // `\z` is the very end, where `$` would allow a last newline.
  const parts = [
    contains,
    start && `^${start}`,
    end && `${end}\\z`,
    whole === undefined ? '' : `^${whole}\\z`,
  ].filter(Boolean);
  const $regex =
    parts.length > 1 ? `^${parts.map((part) => `(?=[\\s\\S]*?${part ?? ''})`).join('')}` : (parts[0] ?? '');
  return { $regex, $options: given.ignoreCase ? 'i' : '' };
}

export function objectAt(value: unknown, path: string): Conditions {
  if (!isRecord(value)) throw badInput(`"${path}" needs an object of conditions.`);
  return value;
}
