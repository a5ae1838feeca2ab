import type { Filter } from '../../config/options.js';
import { allOf, anyOf, noneOf, type Operators } from '../conditions.js';

/** A condition on one value. One of a client's operators may take several of MongoDB's, which must not collide. */
export type Test =
  | { readonly operators: Operators }
  | { readonly all: readonly Test[] }
  | { readonly any: readonly Test[] }
  | { readonly not: Test };

export function atPath(path: string, test: Test): Filter {
  const operators = asOperators(test, false);
  if (operators) return { [path]: operators };
  if ('not' in test) return noneOf([atPath(path, test.not)]);
  if ('any' in test) return anyOf(test.any.map((each) => atPath(path, each)));
  return allOf(...('all' in test ? test.all : []).map((each) => atPath(path, each)));
}

/**
 * A test as one object of operators, where there is such. The item of a list has no path for `$and` or `$or` to name,
 * so with `mustMerge` an operator that is taken goes under two negations.
 */
export function asOperators(test: Test, mustMerge: boolean): Operators | undefined {
  if ('operators' in test) return test.operators;
  if ('not' in test) {
    const $not = asOperators(test.not, mustMerge);
    return $not && { $not };
  }
  if ('any' in test)
    return test.any.length > 1
      ? undefined
      : asOperators(test.any[0] ?? { operators: { $in: [] } }, mustMerge);
  let merged: Operators = {};
  for (const each of test.all) {
    const own = asOperators(each, mustMerge);
    const fits = (operators: Operators): boolean => Object.keys(operators).every((key) => !(key in merged));
    const next = own && [own, ...(mustMerge ? [{ $not: { $not: own } }] : [])].find(fits);
    if (!next) return undefined;
    merged = { ...merged, ...next };
  }
  return merged;
}
