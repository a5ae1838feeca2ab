import type { Filter, Limits } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { FieldType, Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { badInput, limitExceeded } from '../errors.js';
import { compileFilter } from './compile-filter.js';
import { whereToFilter } from './where-to-filter.js';

export interface ClientConditions {
  /** A MongoDB filter over GraphQL field names, as an object or as JSON text. */
  readonly filter?: unknown;
  /** A value of the view's `where` input. */
  readonly where?: unknown;
  /** Keeps the documents on which the viewer holds this role. */
  readonly as?: string | null | undefined;
}

/** A client's `filter` and `where` as one filter over stored paths, within the limits and what the viewer can read. */
export function compileConditions(
  { filter, where }: ClientConditions,
  resource: Resource,
  clearance: Clearance,
): Filter {
  const { shape, settings } = resource;
  const type: FieldType = { kind: 'object', shape };
  const compile = (given: unknown, translate: (checked: unknown) => unknown): Filter => {
    if (given === undefined || given === null) return EVERYTHING;
    measure(given, settings.limits);
    return compileFilter(translate(given), type, { resource, clearance });
  };
  return allOf(
    compile(typeof filter === 'string' ? parseFilter(filter) : filter, (checked) => checked),
    compile(where, (checked) => whereToFilter(checked, shape)),
  );
}

/** Refuses conditions that are too large to go through at all. */
export function checkConditionSize({ filter, where }: ClientConditions, limits: Limits): void {
  for (const given of [filter, where]) if (given !== undefined) measure(given, limits);
}

function parseFilter(text: string): unknown {
  try {
    return JSON.parse(text) ?? false;
  } catch {
    throw badInput('The filter is not valid JSON.');
  }
}

function measure(filter: unknown, { filterDepth, filterSize }: Limits): void {
  let size = 0;
  const visit = (value: unknown, depth: number, inList: boolean): void => {
    if (value === undefined) throw badInput('A condition uses a variable that was not given.');
    const isList = Array.isArray(value);
    const members = isList ? (value as unknown[]) : isRecord(value) ? Object.values(value) : [];
    // The list of an `$or` or an `$in` is no level of its own.
    const level = isRecord(value) || (isList && inList) ? depth + 1 : depth;
    if (level > filterDepth)
      throw limitExceeded(`A filter may be nested ${filterDepth} levels deep at most.`);
    if (members.length === 0 && ++size > filterSize)
      throw limitExceeded(`A filter may hold ${filterSize} values at most.`);
    if (isRecord(value) && Object.hasOwn(value, '__proto__'))
      throw badInput('There is no field "__proto__" to filter or sort by.');
    for (const member of members) visit(member, level, isList);
  };
  visit(filter, 0, false);
}
