import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../config/vocabulary.js';
import { internalsOf } from '../../introspect/mongoose-internals.js';
import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { apiError } from '../errors.js';
import { asDocument, holderOf, isHydrated, plainCopyOf, type Part } from './documents.js';

/** One path of a document or a subdocument, before `post` middleware of the query ran. */
interface Read {
  readonly part: Part;
  readonly path: string;
  readonly value: unknown;
}

/** A path that such middleware changed. */
interface Mask extends Read {
  readonly shown: unknown;
}

interface Unmasked {
  readonly values: readonly Read[];
  /** What `init` middleware changed, which is to be saved. */
  readonly modified: ReadonlyMap<Part, readonly string[]>;
}

const UNMASKED = new WeakMap<Row, Unmasked>();

/** Notes what a document holds before `post` middleware of its query gets it. */
export function noteUnmasked(document: Row): void {
  const parts = partsOf(document);
  UNMASKED.set(document, {
    values: parts.flatMap((part) =>
      Object.keys(internalsOf(part.$__schema).paths)
        .filter((path) => !path.includes('$'))
        .map((path) => ({ part, path, value: heldAt(part, path) })),
    ),
    modified: new Map(parts.map((part) => [part, modifiedIn(part)])),
  });
}

/** The masks on a document that `noteUnmasked` has seen. It is depopulated, since population is no mask. */
export function depopulateAndFindMasks(document: Row): Masks | undefined {
  const unmasked = UNMASKED.get(document);
  const isChanged = ({ part, path, value }: Read): boolean => !isSame(value, heldAt(part, path));
  const changed = unmasked?.values.filter(isChanged) ?? [];
  asDocument(document).depopulate();
  if (!unmasked) return undefined;
  const masks = changed.filter(isChanged).map((read) => ({ ...read, shown: heldAt(read.part, read.path) }));
  return new Masks(masks, unmasked.modified, copiesIn(document, unmasked.modified, masks));
}

/**
 * What `post` middleware of the query changed in a document that is to be saved. The document goes on showing it, since
 * save middleware may expect it, as where one decrypts and the other encrypts. It is never stored as it is.
 */
export class Masks {
  constructor(
    private masks: readonly Mask[],
    private readonly modified: Unmasked['modified'],
    private readonly copies: ReadonlySet<unknown>,
  ) {}

  unmark(document: Row): void {
    for (const part of partsOf(document))
      for (const path of modifiedIn(part)) if (!this.modified.get(part)?.includes(path)) part.$ignore(path);
  }

  /** An input is about to replace this path. It says whether a mask was there. */
  lift(part: object, path: string): boolean {
    const lifted = this.at(part, path);
    const hidesMore = (mask: Mask): boolean =>
      isShortened(mask) ||
      isTakenAway(mask) ||
      [mask.shown].flat(Infinity).some((item) => this.copies.has(item));
    if (this.copies.has(part) || lifted.some(hidesMore)) throw wouldLose(path);
    this.forget(part, path);
    return lifted.length > 0;
  }

  forget(part: object, path: string): void {
    const gone = this.at(part, path);
    this.masks = this.masks.filter((mask) => !gone.includes(mask));
  }

  /** An edit would start from the mask, and not from what is stored. */
  refuseEdit(part: object, path: string, name: string): void {
    if (this.copies.has(part) || this.at(part, path).length > 0) throw wouldLose(name);
  }

  /** Puts back what was read wherever a mask still stands, for what is written whole. It gives the way back. */
  putIn(): () => void {
    const values = this.masks.map((mask) => {
      const held = heldAt(mask.part, mask.path);
      if (!isShortened(mask)) return unmasked(mask.value, mask.shown, held);
      if (lengthOf(held) !== lengthOf(mask.shown)) throw wouldLose(mask.path);
      return mask.value;
    });
    const undos = this.masks.map(({ part, path }, index) => {
      const [holder, key] = holderOf(part, path);
      const held = holder[key];
      if (!isSame(values[index], heldAt(part, path))) holder[key] = values[index];
      return (): void => void (holder[key] = held);
    });
    return () => undos.forEach((undo) => undo());
  }

  private at(part: object, path: string): Mask[] {
    return this.masks.filter((mask) => mask.part === part && `${mask.path}.`.startsWith(`${path}.`));
  }
}

function wouldLose(path: string): Error {
  return apiError(
    'CONFLICT',
    `The server changes ${path} when it reads it, so this write would lose values.`,
    [{ path, message: 'The stored value is not the one that is shown.' }],
  );
}

function partsOf(document: Row): Part[] {
  const root = document as unknown as Part;
  return [root, ...root.$getAllSubdocs()];
}

function modifiedIn(part: Part): string[] {
  return asDocument(part as unknown as Row).directModifiedPaths();
}

function heldAt(part: Part, path: string): unknown {
  const [holder, key] = holderOf(part, path);
  return snapshotOf(holder[key]);
}

/** A copy that a change in place cannot reach. Subdocuments stay themselves, since each has its own paths noted. */
function snapshotOf(value: unknown): unknown {
  if (Array.isArray(value))
    return Array.from((value as { __array?: unknown[] }).__array ?? value, snapshotOf);
  if (isPart(value)) return value.$isSubdocument ? value : value._doc._id;
  const entries = value instanceof Map ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
  return entries ? Object.fromEntries(entries.map(([key, each]) => [key, snapshotOf(each)])) : value;
}

function isPart(value: unknown): value is Part {
  return typeof value === 'object' && value !== null && isHydrated(value);
}

function isSame(a: unknown, b: unknown): boolean {
  if (isPart(a) || isPart(b)) return a === b;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  if (!isRecord(a) || !isRecord(b)) return isDeepStrictEqual(a, b);
  return Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key]));
}

/** A map is written key by key, so the keys that still show their masks get their values back. */
function unmasked(value: unknown, shown: unknown, held: unknown): unknown {
  if (isSame(shown, held)) return value;
  if (!isRecord(value) || !isRecord(shown) || !isRecord(held)) return held;
  const keys = Object.keys({ ...value, ...held });
  const entries = keys.map((key) => [key, unmasked(value[key], shown[key], held[key])] as const);
  return Object.fromEntries(entries.filter(([, each]) => each !== undefined));
}

function lengthOf(value: unknown): number {
  return Array.isArray(value) ? value.length : 0;
}

function isShortened({ value, shown }: Mask): boolean {
  return lengthOf(shown) < lengthOf(value);
}

/** An input is merged into a subdocument or a map, and would replace one that the document seems to lack. */
function isTakenAway({ part, path, value, shown }: Mask): boolean {
  const { instance } = internalsOf(part.$__schema).paths[path] ?? {};
  return (instance === 'Embedded' || instance === 'Map') && Boolean(value) && !shown;
}

/** The subdocuments that middleware made, whose masks cannot be told from their values. Those that it only moved are not. */
function copiesIn(document: Row, read: Unmasked['modified'], masks: readonly Mask[]): Set<unknown> {
  const copies = partsOf(document).filter((part) => !read.has(part));
  if (copies.length === 0 || masks.some(({ part }) => part.$isSubdocument)) return new Set(copies);
  const textOf = (part: Part): string => idText(plainCopyOf(part as unknown as Row));
  const texts = new Set(Array.from(read.keys(), textOf));
  return new Set(copies.filter((part) => !part.$isDocumentArrayElement || !texts.has(textOf(part))));
}
