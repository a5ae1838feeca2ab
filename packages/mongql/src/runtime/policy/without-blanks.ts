import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';

/**
 * A filter from a role's function, in which `undefined` and null match nothing. Otherwise a viewer with no region would
 * hold the role on each document that has none. It gives nothing where no document could match.
 */
export function withoutBlanks(filter: Filter): Filter | undefined {
  const entries = Object.entries(filter).map(([key, value]) => [key, conditionOf(key, value)] as const);
  return entries.some(([, value]) => hasBlank(value)) ? undefined : Object.fromEntries(entries);
}

function conditionOf(key: string, value: unknown): unknown {
  if ((key === '$and' || key === '$or') && Array.isArray(value)) {
    const branches = value.map((branch) => (isRecord(branch) ? withoutBlanks(branch) : undefined));
    const left = key === '$or' ? branches.filter(Boolean) : branches;
    return left.length > 0 ? left : undefined;
  }
  if (!isRecord(value) || !Array.isArray(value.$in)) return value;
  return { ...value, $in: value.$in.filter((item) => !hasBlank(item)) };
}

function hasBlank(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(hasBlank);
  return isRecord(value) ? Object.values(value).some(hasBlank) : value === undefined || value === null;
}
