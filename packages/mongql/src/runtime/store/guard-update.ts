import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { allOf } from '../conditions.js';
import { putAt } from '../members.js';
import { exactValueAt, type Bson } from './decode.js';
import type { Update } from './intercept-collection.js';

/** A document as it was read. */
export interface Snapshot {
  readonly bson: Bson;
  readonly bytes: Buffer;
  readonly stored: Row;
}

/** What is known of an update beside its operators. */
export interface Intent {
  /** The paths that are given a value which owes nothing to the stored one. */
  readonly named: ReadonlySet<string>;
  /** The paths that mongoose writes only because they have a default. */
  readonly defaulted: ReadonlySet<string>;
  /** The paths whose stored values decided something. */
  readonly reliedOn: ReadonlySet<string>;
}

/**
 * mongoose works out an update from the document as it was read, and another write may land before this one. This gives
 * the conditions under which the update still means what it did. Where they fail, it has to be worked out again.
 */
export function guardUpdate(
  given: Update,
  intent: Intent,
  snapshot: Snapshot,
): { update: Update; guard: Filter } {
  const { named, defaulted, reliedOn } = intent;
  const update = fittedTo(snapshot.stored, given, defaulted);
  const unchanged = new Set(reliedOn);
  const objects = new Set<string>();
  const written = new Set<string>();
  for (const [operator, values = {}] of Object.entries(update)) {
    for (const [path, value] of Object.entries(values)) {
      written.add(path);
      const { parents, value: old } = lookUp(snapshot.stored, path);
      // Writing into an object that another write has cleared would bring back a part of it.
      for (const [parent, held] of parents) {
        if (isRecord(held)) objects.add(parent);
        else if (!Array.isArray(held) && operator !== '$unset') unchanged.add(parent);
      }
      if ((operator !== '$set' && operator !== '$unset') || isAtOrBelow(path, named)) continue;
      // A default, or a list or an object that is written whole, would overwrite what has come since.
      if (defaulted.has(path) || isContainer(value) || isContainer(old)) unchanged.add(path);
    }
  }
  // A sum that had to be worked out here.
  for (const path of Object.keys(given.$inc ?? {}))
    if (update.$inc?.[path] === undefined) unchanged.add(path);
  // mongoose leaves out a path that holds its new value already, which it then must still hold.
  for (const path of named) if (!isAtOrBelow(path, written)) unchanged.add(path);
  const stillObjects = Object.fromEntries([...objects].map((path) => [path, { $type: 'object' }]));
  return { update, guard: allOf(stillObjects, isUnchanged(unchanged, snapshot)) };
}

/** Holds while these paths have the very values that were read. */
export function isUnchanged(paths: Iterable<string>, { bson, bytes, stored }: Snapshot): Filter {
  const absent: Record<string, unknown> = {};
  const equal: object[] = [];
  // Past a list or a plain value, a path is compared from there.
  const outermost = Array.from(paths, (path) => {
    const blocked = lookUp(stored, path).parents.find(([, held]) => held !== undefined && !isRecord(held));
    return blocked?.[0] ?? path;
  });
  for (const path of new Set(outermost)) {
    const value = exactValueAt(bson, bytes, path);
    if (value === undefined) absent[path] = { $exists: false };
    else equal.push(isIdentical(`$${path}`, value));
  }
  return allOf(absent, equal.length > 0 ? { $expr: { $and: equal } } : {});
}

/** Equality goes by the collation, and the hash by whole numbers, so it takes both. */
function isIdentical(field: string, value: unknown): object {
  const hashes = [{ $toHashedIndexKey: field }, { $toHashedIndexKey: '$$was' }];
  return {
    $let: { vars: { was: { $literal: value } }, in: { $and: [{ $eq: [field, '$$was'] }, { $eq: hashes }] } },
  };
}

/** MongoDB refuses to write into text or null where an object is declared, and to add to what is no number. */
function fittedTo(stored: Row, update: Update, defaulted: ReadonlySet<string>): Update {
  const $set: Record<string, unknown> = {};
  const $inc: Record<string, unknown> = {};
  const entries = Object.entries(update.$set ?? {});
  const junkAround = (path: string): string | undefined =>
    lookUp(stored, path).parents.find(([parent, held]) => isJunk(held, path.slice(parent.length + 1)))?.[0];
  // A default alone is no reason to overwrite what is stored.
  const replaced = new Set(
    entries.filter(([path]) => !defaulted.has(path)).map(([path]) => junkAround(path)),
  );
  for (const [path, value] of entries) {
    const junk = junkAround(path);
    if (junk === undefined) $set[path] = value;
    else if (replaced.has(junk)) putAt($set, [junk, ...path.slice(junk.length + 1).split('.')], value);
  }
  for (const [path, amount] of Object.entries(update.$inc ?? {})) {
    const { value } = lookUp(stored, path);
    if (value === null || typeof value === 'string') $set[path] = (Number(value) || 0) + Number(amount);
    else $inc[path] = amount;
  }
  const $unset = Object.entries(update.$unset ?? {}).filter(([path]) => junkAround(path) === undefined);
  const fitted = Object.entries({ ...update, $inc, $unset: Object.fromEntries($unset) });
  // An empty `$set` is a valid update, which writes nothing and still checks its filter.
  return { ...Object.fromEntries(fitted.filter(([, values]) => Object.keys(values).length > 0)), $set };
}

function isJunk(held: unknown, rest: string): boolean {
  return held !== undefined && !isRecord(held) && !(Array.isArray(held) && /^\d+(\.|$)/.test(rest));
}

/** The stored value at a path, and its parents from the outermost to the first that is no object. */
export function lookUp(
  stored: Row,
  path: string,
): { parents: [path: string, held: unknown][]; value: unknown } {
  const steps = path.split('.');
  const parents: [string, unknown][] = [];
  let value: unknown = stored;
  for (const [index, step] of steps.entries()) {
    if (index > 0) parents.push([steps.slice(0, index).join('.'), value]);
    if (!isRecord(value)) return { parents, value: undefined };
    value = Object.hasOwn(value, step) ? value[step] : undefined;
  }
  return { parents, value };
}

function isAtOrBelow(path: string, parents: ReadonlySet<string>): boolean {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1))
    if (parents.has(path.slice(0, end))) return true;
  return false;
}

function isContainer(value: unknown): boolean {
  return Array.isArray(value) || isRecord(value) || value instanceof Map;
}
