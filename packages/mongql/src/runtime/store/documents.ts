import type { Document } from 'mongoose';
import type { Row } from '../../model/resource.js';

/** On a hydrated row: the document as the database sent it, before defaults and population. */
export const STORED = Symbol('stored');

interface DocumentInternals {
  readonly $__: {
    readonly activePaths: { getStatePaths(state: 'default'): object };
    readonly populated?: Readonly<Record<string, { readonly value?: unknown } | undefined>>;
  };
  readonly $__isNested?: boolean;
  readonly $__parent?: Row;
  readonly _doc: Row;
  ownerDocument?(): Row;
  $setIndex(index: number): void;
}

/** True for mongoose's documents, subdocuments and the accessor objects of their nested paths. */
export function isHydrated(row: object): boolean {
  return (row as Partial<DocumentInternals>).$__ !== undefined;
}

export function asDocument(row: Row): Document<unknown> {
  return row as unknown as Document<unknown>;
}

/** Calls a document's method, by mongoose's spare name where a path of the schema has taken the usual one. */
export function callOn(
  row: Row,
  method: 'get' | 'set' | 'isModified' | 'validate' | 'save',
  ...given: unknown[]
): unknown {
  const own = row[method];
  return Reflect.apply((typeof own === 'function' ? own : row[`$${method}`]) as () => unknown, row, given);
}

/** The top-level document that a hydrated object belongs to. */
export function rootOf(row: Row): Row {
  const internals = row as unknown as DocumentInternals;
  if (internals.$__isNested && internals.$__parent) return rootOf(internals.$__parent);
  return internals.ownerDocument?.() ?? row;
}

/** The paths that the stored document lacks, and that `save()` would write their defaults to. */
export function defaultedPaths(document: Row): string[] {
  return Object.keys((document as unknown as DocumentInternals).$__.activePaths.getStatePaths('default'));
}

/** Tells a list's item its new place. mongoose would else copy a moved item, running its setters a second time. */
export function moveItem(item: Row, index: number): void {
  (item as unknown as DocumentInternals).$setIndex(index);
}

/** The ids that a hydrated parent's reference held before it was populated, which may have dropped some. */
export function idsBeforePopulation(parent: Row, key: string): unknown {
  const { $__, $__isNested } = parent as Partial<DocumentInternals>;
  return $__isNested ? undefined : $__?.populated?.[key]?.value;
}

/** The id in a reference, even where middleware or a user's resolver has populated it. */
export function referencedId(value: unknown): unknown {
  const isPopulated =
    typeof value === 'object' && value !== null && !('_bsontype' in value) && '_id' in value;
  return isPopulated ? value._id : value;
}

/** The value at a dotted path, with no getter. Past a list, a list of values. */
export function valueAt(row: Row, path: string): unknown {
  return path.includes('.') ? path.split('.').reduce<unknown>(member, row) : member(row, path);
}

/** Like `valueAt`, as the database sent it: with no default, and no change made since. */
export function storedAt(row: Row, path: string): unknown {
  return valueAt((row[STORED] as Row | undefined) ?? row, path);
}

/** The ids in a value, out of any lists. */
export function idsIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value, idsIn).flat();
  const id = referencedId(value);
  return id === undefined || id === null ? [] : [id];
}

function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Array.isArray(value)) return Array.from(value, (item) => member(item, key));
  if (value instanceof Map) return value.get(key) as unknown;
  return (isHydrated(value) ? (value as DocumentInternals)._doc : (value as Row))[key];
}
