import type { Filter } from '../../config/options.js';
import { allOf, anyOf, noneOf, type Operators } from '../conditions.js';

/** A condition on one value. One of a client's operators may take several of MongoDB's, which must not collide. */
export type Test =
  | { readonly operators: Operators }
  /** Operators that one and the same item must meet, on a path that leads through a list. */
  | { readonly onOneItem: Operators }
  | { readonly all: readonly Test[] }
  | { readonly any: readonly Test[] }
  | { readonly not: Test };

/** `legs` are the path, cut after each list that it leads through. */
export function atPath(legs: readonly string[], test: Test): Filter {
  const operators = asOperators(test, false);
  if (operators) return { [legs.join('.')]: operators };
  if ('onOneItem' in test) return throughItems(legs, test.onOneItem);
  if ('not' in test) return noneOf([atPath(legs, test.not)]);
  if ('any' in test) return anyOf(test.any.map((each) => atPath(legs, each)));
  return allOf(...('all' in test ? test.all : []).map((each) => atPath(legs, each)));
}

function throughItems([leg = '', ...rest]: readonly string[], operators: Operators): Filter {
  return { [leg]: rest.length > 0 ? { $elemMatch: throughItems(rest, operators) } : operators };
}

/**
 * A test as one object of operators, where there is such. The item of a list has no path for `$and` or `$or` to name,
 * so with `mustMerge` an operator that is taken goes under two negations.
 */
export function asOperators(test: Test, mustMerge: boolean): Operators | undefined {
  if ('operators' in test) return test.operators;
  if ('onOneItem' in test) return undefined;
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
