import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { FieldType, Shape } from '../../model/resource.js';
import { isUsable, type Clearance } from '../../model/sight.js';
import { EVERYTHING, NOTHING, allOf, anyOf, noneOf, type Operators } from '../conditions.js';
import { badInput } from '../errors.js';

/**
 * Holds where a value other than null is stored, or with `false` where none is. It is under `$not`, so that it can
 * stand beside `$eq` and `$ne`. To `$eq`, a list that holds a null is null as well.
 */
export function presence(type: FieldType, exists: boolean): Operators {
  const absent = isListOrJson(type) ? { $eq: null, $not: { $elemMatch: { $eq: null } } } : { $eq: null };
  return exists ? { $not: absent } : { $not: isListOrJson(type) ? { $not: absent } : { $ne: null } };
}

export function isListOrJson(type: FieldType): boolean {
  return type.kind === 'list' || (type.kind === 'scalar' && type.storage.instance === 'Mixed');
}

/** Whether operators compare with nothing but null, and so ask only whether there is a value. */
export function asksPresence(operators: Operators): boolean {
  return Object.entries(operators).every(
    ([operator, operand]) =>
      operator === '$exists' ||
      operand === null ||
      (['$in', '$nin', '$all'].includes(operator) && isListOfNulls(operand)) ||
      (operator === '$not' && isRecord(operand) && asksPresence(operand)),
  );
}

/** Answers operators that ask for presence by a filter that says what present means. */
export function compilePresence(operators: Operators, present: Filter, path: string): Filter {
  const absent = noneOf([present]);
  const conditions = Object.entries(operators).map(([operator, operand]) => {
    if (operator === '$not' && isRecord(operand) && Object.keys(operand).length > 0)
      return noneOf([compilePresence(operand, present, path)]);
    if (operator === '$exists' && typeof operand === 'boolean') return operand ? present : absent;
    if (operand === null && (operator === '$ne' || operator === '$eq'))
      return operator === '$ne' ? present : absent;
    if (isListOfNulls(operand) && operator === '$nin') return operand.length > 0 ? present : EVERYTHING;
    if (isListOfNulls(operand) && (operator === '$in' || operator === '$all'))
      return operand.length > 0 ? absent : NOTHING;
    throw badInput(`"${path}" takes only "$exists" with true or false here.`);
  });
  return allOf(...conditions);
}

/** A nested object is stored as soon as one of its paths is, so asking for the object would tell of hidden ones. */
export function anyVisibleValue(shape: Shape, stored: string, clearance: Clearance): Filter {
  return anyOf(
    shape.fields
      .filter((field) => isUsable(field, clearance))
      .map(({ key, type }) =>
        type.kind === 'object' && type.shape.kind === 'nested'
          ? anyVisibleValue(type.shape, `${stored}.${key}`, clearance)
          : { [`${stored}.${key}`]: presence(type, true) },
      ),
  );
}

function isListOfNulls(operand: unknown): operand is null[] {
  return Array.isArray(operand) && operand.every((item) => item === null);
}
