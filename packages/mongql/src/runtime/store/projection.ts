import { isRecord, recordOf } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';

export type Projection = Readonly<Record<string, unknown>>;

/** A projection that middleware chose, with the paths that mongql itself must read put back in. */
export interface Widened {
  readonly projection: Projection | undefined;
  /** What middleware left out, to take out again before a row is served. */
  readonly borrowed: readonly string[];
}

function isWithin(path: string, parent: string): boolean {
  return path === parent || path.startsWith(`${parent}.`);
}

/** Whether a projection names the paths to keep, as opposed to those to leave out. */
export function isInclusive(projection: Projection): boolean {
  const values = Object.values(projection);
  // `$slice` and `$meta` go with either kind.
  const keeps = (value: unknown): boolean => (isRecord(value) ? '$elemMatch' in value : Boolean(value));
  return values.some(keeps) && values.every(Boolean);
}

/** MongoDB keeps `_id` unless told otherwise, and the `hydrate()` of mongoose 8 drops it unless it is named. */
export function namingId(projection: Projection): Projection {
  return isInclusive(projection) ? { _id: 1, ...projection } : projection;
}

/** mongoose's `hydrate()` would take `$slice` and `$elemMatch` for the paths to keep inside a list. */
export function withoutOperators(projection: Projection): Projection {
  const entries = Object.entries(projection);
  return Object.fromEntries(
    isInclusive(projection)
      ? entries.map(([path]) => [path, 1])
      : entries.filter(([, value]) => !isRecord(value)),
  );
}

/** A projection that keeps these keys too. */
export function keeping(projection: Projection, keys: readonly string[]): Projection {
  return isInclusive(projection) ? { ...projection, ...recordOf(keys, () => 1) } : projection;
}

export function isExcluded(projection: Projection, path: string): boolean {
  return Object.entries(projection).some(([named, isKept]) => !isKept && isWithin(path, named));
}

export function isLeftOut(projection: Projection, path: string): boolean {
  if (isExcluded(projection, path)) return true;
  const overlaps = (named: string): boolean => isWithin(path, named) || isWithin(named, path);
  return path !== '_id' && isInclusive(projection) && !Object.keys(projection).some(overlaps);
}

export function widen(projection: Projection, needed: readonly string[]): Widened {
  const lacking = [...new Set(needed)].filter((path) => isLeftOut(projection, path));
  const excluding = Object.keys(projection).filter(
    (named) => !projection[named] && lacking.some((path) => isWithin(path, named)),
  );
  const added = isInclusive(projection) ? lacking : [];
  const entries = [
    ...Object.entries(projection).filter(([named]) => !excluding.includes(named)),
    ...added.map((path) => [path, 1] as const),
  ];
  return {
    projection: entries.length > 0 ? Object.fromEntries(entries) : undefined,
    borrowed: [...excluding, ...added.map((path) => outermostLeftOut(projection, path))],
  };
}

/** An object that was read only for a path inside it goes too. */
function outermostLeftOut(projection: Projection, path: string): string {
  const prefixes = path.split('.').map((_, index, keys) => keys.slice(0, index + 1).join('.'));
  return prefixes.find((prefix) => isLeftOut(projection, prefix)) ?? path;
}

/** A copy of a row that lacks these paths. */
export function without(row: Row, paths: readonly string[]): Row {
  const remove = (value: unknown, [key = '', ...rest]: readonly string[]): unknown => {
    if (Array.isArray(value)) return value.map((item) => remove(item, [key, ...rest]));
    if (!isRecord(value) || !Object.hasOwn(value, key)) return value;
    const { [key]: member, ...others } = value;
    return rest.length === 0 ? others : { ...value, [key]: remove(member, rest) };
  };
  return paths.reduce((left, path) => remove(left, path.split('.')) as Row, row);
}
