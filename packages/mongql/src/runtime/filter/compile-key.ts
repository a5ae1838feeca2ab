import type { Filter } from '../../config/options.js';
import { OWNER, isRecord } from '../../config/vocabulary.js';
import type { Key, Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { invalidAt } from '../errors.js';
import { compileFilter } from './compile-filter.js';

/** One document, as a client names it: by its id, or by the values of a unique index. */
export type GivenKey =
  | { readonly id: string; readonly key?: undefined }
  | { readonly key: Key; readonly values: readonly unknown[] };

/** Reads a value of a key input. `path` is where it stands, for errors. */
export function readKey({ key: idField, keys }: Resource, given: unknown, path: string): GivenKey {
  const [member, second] = Object.entries(isRecord(given) ? given : {}).filter(
    ([, value]) => value !== undefined,
  );
  if (!member || second || member[1] === null) {
    const names = [idField, ...keys].map(({ name }) => name).join(', ');
    throw invalidAt(path, `A key has exactly one member, which is not null. Give one of: ${names}.`);
  }
  const [name, value] = member;
  const key = keys.find((each) => each.name === name);
  if (!key) return { id: idText(value) };
  const parts = value as Readonly<Record<string, unknown>>;
  return { key, values: key.members.length === 1 ? [value] : key.members.map((each) => parts[each.name]) };
}

/** The roles that a key narrows a reach to. */
export function rolesOfKey({ key }: GivenKey): string[][] {
  return key?.isAmongOwn ? [[OWNER]] : [];
}

/** A key is a condition like any other: its paths' setters apply, and it may use only what the viewer can read. */
export function compileKey(
  resource: Resource,
  key: Key,
  values: readonly unknown[],
  clearance: Clearance,
): Filter {
  const conditions = key.members.map(({ fields }, index) => [
    fields.map(({ name }) => name).join('.'),
    { $eq: values[index] },
  ]);
  const type = { kind: 'object', shape: resource.shape } as const;
  return compileFilter(Object.fromEntries(conditions), type, { resource, clearance });
}
