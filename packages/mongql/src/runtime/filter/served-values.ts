import { isRecord } from '../../config/vocabulary.js';
import type { Storage } from '../../model/resource.js';
import { innermost, listDepth } from '../../model/traverse.js';
import { readAs } from '../../scalars/served-forms.js';
import type { Operators } from '../conditions.js';
import { limitExceeded } from '../errors.js';
import { idSetOf, isAmong, isNotAmong } from '../ids.js';
import { castOperand } from './cast-operand.js';
import type { Target } from './target.js';
import type { Test } from './test.js';

const DAY_MS = 24 * 60 * 60 * 1000;
/** Each day nests the operators once more, and MongoDB bounds their depth. */
const DAYS_ON_AN_ITEM = 62;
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
  const cast = (each: unknown): unknown => castOperand(target.type, each, target.path, target.clearance);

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
  if (target.isItem && operator !== '$all' && operands.every((each) => isDay(each, target))) {
    const starts = [...new Set(operands.map((day) => (cast(day) as Date).getTime()))].sort((a, b) => a - b);
    if (starts.length > DAYS_ON_AN_ITEM)
      throw limitExceeded(
        `The items of "${target.path}" may be compared with ${DAYS_ON_AN_ITEM} days at most.`,
      );
    const operators = between(starts.flatMap((start) => [new Date(start), new Date(start + DAY_MS)]));
    return isNegative ? { not: { operators } } : { operators };
  }
  const tests = operands.map((each): Test => {
    if (!isDay(each, target)) return { operators: { $eq: cast(each) } };
    const range = { $gte: cast(each), $lt: endOf(each) };
    if (target.type.kind === 'list') return { operators: { $elemMatch: range } };
    return target.crossesList ? { onOneItem: range } : { operators: range };
  });
  return operator === '$all' ? { all: tests } : isNegative ? { not: { any: tests } } : { any: tests };
}

/** `$in` or `$nin` over values that are stored elsewhere, and so need no check. A join runs no setters on them. */
export function testOfJoined(operator: string, values: readonly unknown[], { type, resource }: Target): Test {
  const leaf = innermost(type);
  const set =
    'storage' in leaf
      ? idSetOf(resource, { ...leaf.storage, castForQuery: leaf.storage.cast }, values)
      : { forms: [], exact: [] };
  return { operators: operator === '$in' ? isAmong(set) : isNotAmong(set) };
}

/**
 * What conditions on a list's item imply of the list. An item's text id is matched by a pattern, for which MongoDB would
 * read the whole index.
 */
export function impliedByItem(conditions: Operators, target: Target): Test[] {
  const { $eq, $in = $eq === undefined ? [] : [$eq] } = conditions;
  const storage = idStorageOf(target);
  if (!storage || target.isItem || listDepth(target.type) !== 1 || !Array.isArray($in)) return [];
  const { forms, exact } = idSetOf(target.resource, storage, $in);
  return forms === exact ? [] : [{ operators: { $in: forms } }];
}

/** Holds within any of some ranges, given by their edges in order. An item has no `$or`: it is their span less the gaps. */
function between(edges: readonly Date[]): Operators {
  const gaps = edges.slice(1, -1);
  return { $gte: edges[0], $lt: edges.at(-1), ...(gaps.length > 0 && { $not: between(gaps) }) };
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
