import type { Document, Schema } from 'mongoose';
import type { Row } from '../../model/resource.js';

/** On a row that differs from it: the document as the database sent it, before defaults and population. */
export const STORED = Symbol('stored');

/** A document or a subdocument, by the names that no path of a schema can hide. */
export interface Part {
  readonly $__: {
    selected?: object | undefined;
    readonly validationError?: {
      readonly errors: Readonly<Record<string, Error & { kind?: string }>>;
    } | null;
    readonly activePaths: { getStatePaths(state: 'default'): object };
    readonly populated?: Readonly<Record<string, { readonly value?: unknown } | undefined>>;
  };
  readonly $__isNested?: boolean;
  readonly $__parent?: Row;
  readonly $__schema: Schema;
  readonly $isDocumentArrayElement?: boolean;
  readonly $isNew: boolean;
  readonly $isSubdocument?: boolean;
  readonly _doc: Row;
  $__delta: (...given: unknown[]) => unknown;
  $__pathRelativeToParent(path: string): string;
  $getAllSubdocs(): Part[];
  $ignore(path: string): void;
  $isDefault(path: string): boolean;
  $isModified(path: string): boolean;
  $markValid(path: string): void;
  $parent(): Part | undefined;
  ownerDocument?(): Row;
  $setIndex(index: number): void;
}

/** True for mongoose's documents, subdocuments and the accessor objects of their nested paths. */
export function isHydrated(row: object): boolean {
  return (row as Partial<Part>).$__ !== undefined;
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

/** A document's values as they would be stored, whatever its schema's `toObject` options are. */
export function plainCopyOf(document: Row): Row {
  const prototype = Object.getPrototypeOf(document) as { toObject(options: object): Row };
  return prototype.toObject.call(document, {
    getters: false,
    virtuals: false,
    transform: false,
    minimize: false,
    flattenObjectIds: false,
    depopulate: true,
    flattenMaps: true,
  });
}

/** The top-level document that a hydrated object belongs to. */
export function rootOf(row: Row): Row {
  const internals = row as unknown as Part;
  if (internals.$__isNested && internals.$__parent) return rootOf(internals.$__parent);
  return internals.ownerDocument?.() ?? row;
}

/** The paths that the stored document lacks, and that `save()` would write their defaults to. */
export function defaultedPaths(document: Row): string[] {
  return Object.keys((document as unknown as Part).$__.activePaths.getStatePaths('default'));
}

/** Tells a list's item its new place. mongoose would else copy a moved item, running its setters a second time. */
export function moveItem(item: Row, index: number): void {
  (item as unknown as Part).$setIndex(index);
}

/** The value at a dotted path, with no getter. Past a list, a list of values. */
export function valueAt(row: Row, path: string): unknown {
  return path.includes('.') ? path.split('.').reduce<unknown>(member, row) : member(row, path);
}

/** Like `valueAt`, as the database sent it: with no default, and no change made since. */
export function storedAt(row: Row, path: string): unknown {
  return valueAt((row[STORED] as Row | undefined) ?? row, path);
}

/** Like `valueAt`, where a step into a list is a position. */
export function valueAtSteps(row: object, steps: readonly string[]): unknown {
  return steps.reduce<unknown>(
    (value, step) => (Array.isArray(value) ? value[Number(step)] : member(value, step)),
    row,
  );
}

/** The plain object in which a document keeps a path, and the path's key there. */
export function holderOf({ _doc }: Part, path: string): [holder: Row, key: string] {
  const dot = path.lastIndexOf('.');
  return [Object(dot < 0 ? _doc : valueAt(_doc, path.slice(0, dot))) as Row, path.slice(dot + 1)];
}

/** Gives a document or a subdocument the `_id` that is stored, which mongoose could not cast. */
export function restoreId(document: Row, steps: readonly string[], id: unknown): void {
  const part = valueAtSteps(document, steps) as Partial<Part> | null | undefined;
  if (part?._doc) part._doc._id = id;
}

function member(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Array.isArray(value)) return Array.from(value, (item) => member(item, key));
  if (value instanceof Map) return value.get(key) as unknown;
  return (isHydrated(value) ? (value as Part)._doc : (value as Row))[key];
}
