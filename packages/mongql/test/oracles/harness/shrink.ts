import { isPlain } from '../random/plain.js';

/** Members without which a part of a case means nothing. */
const NEEDED = new Set(['id', 'name', 'door', 'law', 'view', 'action', 'key', 'pageSize', 'schedule']);
const MOST_TRIES = 500;

type Path = (string | number)[];

function childrenOf(value: unknown): [string | number, unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isPlain(value) ? Object.entries(value).filter(([key]) => !NEEDED.has(key)) : [];
}

function pathsAt(value: unknown, depth: number): Path[] {
  if (depth === 0) return [[]];
  return childrenOf(value).flatMap(([key, inner]) => pathsAt(inner, depth - 1).map((path) => [key, ...path]));
}

function without(value: unknown, [key, ...rest]: Path): unknown {
  const kept = Object.entries(value as object).flatMap(([name, inner]): [string, unknown][] => {
    if (name !== String(key)) return [[name, inner]];
    return rest.length ? [[name, without(inner, rest)]] : [];
  });
  return Array.isArray(value) ? kept.map(([, inner]) => inner) : Object.fromEntries(kept);
}

/**
 * Takes parts out of a failing case, large ones first, while it still fails.
 * Every try needs the database, and fast-check's own shrinking would take thousands of them.
 */
export async function shrink<Case>(failing: Case, stillFails: (smaller: Case) => Promise<boolean>) {
  let smallest = failing;
  let tries = 0;
  for (let before; before !== smallest;) {
    before = smallest;
    for (let depth = 2; pathsAt(smallest, depth).length > 0; depth++)
      // From the end, so that taking an item out moves none of those that are still to try.
      for (const path of pathsAt(smallest, depth).reverse()) {
        if (++tries > MOST_TRIES) return smallest;
        const smaller = without(smallest, path) as Case;
        if (await stillFails(smaller)) smallest = smaller;
      }
  }
  return smallest;
}
