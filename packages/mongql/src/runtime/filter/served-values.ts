import { isRecord } from '../../config/vocabulary.js';
import type { Storage } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { readAs } from '../../scalars/served-forms.js';
import { idSetOf, isAmong, isNotAmong } from '../ids.js';
import { castOperand } from './cast-operand.js';
import type { Target } from './target.js';
import type { Test } from './test.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const EQUALITIES = new Set(['$eq', '$ne', '$in', '$nin', '$all']);

/**
 * A client finds a document by the value that it was served. That is more than one stored value for an id, which may be
 * stored in several forms, and for a day, which stands for all of its instants. For other values this gives nothing.
 */
export function testOfServedValue(operator: string, operand: unknown, target: Target): Test | undefined {
  const isMany = ['$in', '$nin', '$all'].includes(operator);
  if (isMany !== Array.isArray(operand)) return undefined;
  const operands = [operand].flat();
  if (operands.length === 0 || operands.some((each) => Array.isArray(each) || isRecord(each)))
    return undefined;
  const isNegative = operator === '$ne' || operator === '$nin';
  const cast = (each: unknown): unknown => castOperand(target.type, each, target.path, target.views);

  const storage = idStorageOf(target);
  if (storage && EQUALITIES.has(operator)) {
    const among = (ids: readonly unknown[]): Test => {
      const set = idSetOf(target.resource, storage, ids);
      return { operators: isNegative ? isNotAmong(set) : target.isItem ? { $in: set.exact } : isAmong(set) };
    };
    return operator === '$all' ? { all: operands.map((id) => among([id])) } : among(operands);
  }

  if (!operands.some((each) => isDay(each, target))) return undefined;
  const endOf = (day: unknown): Date => new Date((cast(day) as Date).getTime() + DAY_MS);
  if (operator === '$gt') return { operators: { $gte: endOf(operand) } };
  if (operator === '$lte') return { operators: { $lt: endOf(operand) } };
  if (!EQUALITIES.has(operator)) return undefined;
  const tests = operands.map((each): Test => {
    if (!isDay(each, target)) return { operators: { $eq: cast(each) } };
    const range = { $gte: cast(each), $lt: endOf(each) };
    return { operators: target.type.kind === 'list' ? { $elemMatch: range } : range };
  });
  return operator === '$all' ? { all: tests } : isNegative ? { not: { any: tests } } : { any: tests };
}

function idStorageOf({ type, resource, isOwner }: Target): Storage | undefined {
  const leaf = innermost(type);
  if (isOwner) return resource.owner?.storage;
  const isId = leaf.kind === 'reference' || (leaf.kind === 'scalar' && leaf.scalar === 'ID');
  return isId ? leaf.storage : undefined;
}

function isDay(operand: unknown, { type }: Target): boolean {
  const leaf = innermost(type);
  if (leaf.kind !== 'scalar' || leaf.scalar !== 'Date' || leaf.storage.instance !== 'Date') return false;
  if (operand instanceof Date) return leaf.comparedAs === 'Date' || readAs(operand) === 'Date';
  return typeof operand === 'string' && /^\d{4}-\d\d-\d\d$/.test(operand);
}
