import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { kindOf } from '../ids.js';

/** A document that could not be decoded is null, and may match. */
export type MayMatch = (stored: Row | null) => boolean;

/** Equal tokens for values that MongoDB takes for equal. A value without one might equal anything. */
type Token = string | undefined;

const ALWAYS: MayMatch = () => true;
const tokensByRow = new WeakMap<Row, Map<string, Token[]>>();

/**
 * A quick test that says no only where MongoDB surely would, so that a write wakes few subscribers. It knows equality
 * with ids, numbers, booleans and text, and lets all else pass. `isCollated` says that other text may be equal too.
 */
export function mayMatch(filter: Filter, isCollated: boolean): MayMatch {
  const tests = Object.entries(filter)
    .map(([key, condition]) => testOf(key, condition, isCollated))
    .filter((test) => test !== ALWAYS);
  return tests.length < 2 ? (tests[0] ?? ALWAYS) : (stored) => tests.every((test) => test(stored));
}

function testOf(key: string, condition: unknown, isCollated: boolean): MayMatch {
  if (key === '$and' || key === '$or') {
    const tests = (condition as Filter[]).map((filter) => mayMatch(filter, isCollated));
    return (stored) =>
      key === '$and' ? tests.every((test) => test(stored)) : tests.some((test) => test(stored));
  }
  // A number in a path may be a position in a list.
  if (/^\$|(^|\.)\d+(\.|$)/.test(key)) return ALWAYS;
  const operands = isRecord(condition) ? (condition.$in ?? [condition.$eq]) : [condition];
  const wanted = new Set(Array.isArray(operands) ? operands.map(tokenOf) : [undefined]);
  if (wanted.has(undefined)) return ALWAYS;
  const takesAnyText = isCollated && [...wanted].some(isText);
  const passes = (token: Token): boolean =>
    token === undefined || wanted.has(token) || (takesAnyText && isText(token));
  return (stored) => !stored || tokensAt(stored, key).some(passes);
}

function isText(token: Token): boolean {
  return token?.startsWith('string') ?? false;
}

function tokenOf(value: unknown): Token {
  // Text that was not valid UTF-8 has lost its bytes.
  if (typeof value === 'string') return /[\ud800-\udfff\ufffd]/.test(value) ? undefined : `string ${value}`;
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return `${typeof value} ${String(value)}`;
  return kindOf(value) === 'objectId' ? `id ${String(value)}` : undefined;
}

function tokensAt(stored: Row, path: string): Token[] {
  let byPath = tokensByRow.get(stored);
  if (!byPath) tokensByRow.set(stored, (byPath = new Map<string, Token[]>()));
  let tokens = byPath.get(path);
  if (!tokens) byPath.set(path, (tokens = tokensIn(stored, path.split('.'))));
  return tokens;
}

function tokensIn(value: unknown, keys: readonly string[]): Token[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item) => tokensIn(item, keys));
  const [key, ...rest] = keys;
  if (key === undefined) return [tokenOf(value)];
  return isRecord(value) ? tokensIn(value[key], rest) : [undefined];
}
