import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { kindOf } from '../ids.js';

/**
 * Says yes only where MongoDB surely would, under any collation: a top-level path holds the very id, text or boolean that
 * the filter names. That is how most owners and scopes match, and it spares an event its round trips.
 */
export function surelyMatches(filter: Filter, stored: Row): boolean {
  return Object.entries(filter).every(([key, condition]) => {
    if (key === '$and') return (condition as Filter[]).every((each) => surelyMatches(each, stored));
    if (key === '$or') return (condition as Filter[]).some((each) => surelyMatches(each, stored));
    if (/^\$|\./.test(key) || !Object.hasOwn(stored, key)) return false;
    const values = [stored[key]].flat();
    return operandsOf(condition).some((operand) => values.some((value) => isIdentical(value, operand)));
  });
}

function operandsOf(condition: unknown): readonly unknown[] {
  if (!isRecord(condition)) return [condition];
  if (Object.keys(condition).length !== 1) return [];
  return Array.isArray(condition.$in) ? condition.$in : [condition.$eq];
}

function isIdentical(value: unknown, operand: unknown): boolean {
  // Text that was not valid UTF-8 has lost its bytes.
  if (typeof value === 'string') return value === operand && !value.includes('\ufffd');
  if (typeof value === 'boolean') return value === operand;
  const isId = (each: unknown): boolean => !isRecord(each) && kindOf(each) === 'objectId';
  return isId(value) && isId(operand) && String(value) === String(operand);
}
