import type { Limits } from '../../config/options.js';
import { badInput, limitExceeded } from '../errors.js';

export const DEFAULT_PAGE_SIZE = 20;

/** A `limit`, `first` or `last` that a client gave, within `limits.page`. */
export function pageSize(name: string, given: unknown, { page }: Limits): number | undefined {
  const size = atLeast(1, name, given);
  if (size !== undefined && size > page) throw limitExceeded(`"${name}" may be ${page} at most.`);
  return size;
}

export function atLeast(minimum: number, name: string, given: unknown): number | undefined {
  if (given === undefined || given === null) return undefined;
  if (typeof given === 'number' && Number.isSafeInteger(given) && given >= minimum) return given;
  throw badInput(`"${name}" must be a whole number from ${minimum}.`);
}
