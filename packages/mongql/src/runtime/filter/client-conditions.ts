import type { Filter, Limits } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import type { FieldType, Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';
import { allOf } from '../conditions.js';
import { badInput, limitExceeded } from '../errors.js';
import { compileFilter } from './compile-filter.js';
import type { Crossing } from './crossing.js';
import { crossingInto } from './crossing-conditions.js';
import { whereToFilter } from './where-to-filter.js';

export interface ClientConditions {
  /** A MongoDB filter over GraphQL field names, as an object or as JSON text. */
  readonly filter?: unknown;
  /** A value of the view's `where` input. */
  readonly where?: unknown;
  /** Words for the schema's text index. */
  readonly search?: string | null | undefined;
  /** Keeps the documents on which the viewer holds this role. */
  readonly as?: string | null | undefined;
}

/** Conditions that have been checked. Their filter is right once each crossing has its values. */
export interface Draft {
  readonly crossings: readonly Crossing[];
  readonly filter: () => Filter;
}

/** A client's `filter` and `where` as one filter over stored paths, within the limits and what the viewer can read. */
export function draftConditions(
  { filter, where }: ClientConditions,
  resource: Resource,
  clearance: Clearance,
  links: Links,
): Draft {
  const { shape, settings } = resource;
  const type: FieldType = { kind: 'object', shape };
  const crossings: Crossing[] = [];
  const checked = (given: unknown, translate: (measured: unknown) => unknown): unknown[] => {
    if (given === undefined || given === null) return [];
    measure(given, settings.limits);
    return [translate(given)];
  };
  const filters = [
    ...checked(typeof filter === 'string' ? parseFilter(filter) : filter, (measured) => measured),
    ...checked(where, (measured) =>
      whereToFilter(measured, shape, crossingInto(crossings, clearance, links)),
    ),
  ];
  const compile = (): Filter =>
    allOf(...filters.map((each) => compileFilter(each, type, { resource, clearance })));
  const first = compile();
  return { crossings, filter: crossings.length > 0 ? compile : () => first };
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
