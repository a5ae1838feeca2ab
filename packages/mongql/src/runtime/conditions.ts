import type { Filter } from '../config/options.js';
import type { Link } from '../model/links.js';

/** Conditions on one path, such as `{ $gt: 1, $lt: 5 }`. */
export type Operators = Readonly<Record<string, unknown>>;

export const EVERYTHING: Filter = Object.freeze({});
/** Valid inside `$elemMatch` too, and an index answers it at once. */
export const NOTHING: Filter = Object.freeze({ _id: { $in: [] } });

export function isEverything(filter: Filter): boolean {
  return filter === EVERYTHING || Object.keys(filter).length === 0;
}

export function allOf(...filters: readonly Filter[]): Filter {
  const real: Filter[] = [];
  for (const filter of filters) if (!isEverything(filter)) real.push(filter);
  if (real.length < 2) return real[0] ?? EVERYTHING;
  // One flat filter is quicker to send and to plan, where no condition would take another's key.
  const flat: Record<string, unknown> = {};
  for (const filter of real)
    for (const key of Object.keys(filter)) {
      if (key in flat) return { $and: real };
      flat[key] = filter[key];
    }
  return flat;
}

export function anyOf(filters: readonly Filter[]): Filter {
  if (filters.some(isEverything)) return EVERYTHING;
  return filters.length > 1 ? { $or: filters } : (filters[0] ?? NOTHING);
}

export function noneOf(filters: readonly Filter[]): Filter {
  return filters.length === 0 ? EVERYTHING : { $nor: filters };
}

/** As in mongoose, a `ref` that names a variant leads to that variant alone. */
export function ofVariant({ resource, variant }: Link): Filter {
  return resource && variant ? { [resource.shape.discriminatorKey]: { $eq: variant.value } } : EVERYTHING;
}

/** A regular expression that matches this text and means nothing more. */
export function literalPattern(text: string): string {
  return text
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replace(/[\0\u2028\u2029]/g, (character) => `\\x{${character.charCodeAt(0).toString(16)}}`);
}
