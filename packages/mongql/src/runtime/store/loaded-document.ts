import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import { internalsOf } from '../../introspect/mongoose-internals.js';
import type { Row, RowModel } from '../../model/resource.js';
import { topKey } from '../../model/traverse.js';
import type { Permit } from '../policy/permit.js';
import {
  asDocument,
  callOn,
  defaultedPaths,
  holderOf,
  isHydrated,
  plainCopyOf,
  valueAt,
  valueAtSteps,
  type Part,
} from './documents.js';
import { lookUp, type Snapshot } from './guard-update.js';
import { GuardedWrite } from './guarded-write.js';
import type { Masks } from './masks.js';
import { withPathsRead } from './paths-read.js';
import { readTraitsOf } from './query-middleware.js';
import type { Added } from './reads.js';
import { isSameKind } from './same-kind.js';
import { passOverUnreadable, type Unreadable } from './unreadable-values.js';
import { withholdUnselected } from './withhold-unselected.js';

type List = unknown[] & { $parent(): Part; $path(): string };

interface Read {
  readonly document: Row;
  readonly served: Row;
  readonly stored: Row;
  readonly bytes: Buffer;
  readonly added: Added;
  readonly masks: Masks | undefined;
}

/** A stored document that was read in order to write it. It notes what is changed, and what the change relies on. */
export class LoadedDocument {
  readonly document: Row;
  /** The document as a read would give it. */
  readonly served: Row;
  /** As the database sent it. Nothing else holds this, so no hook has changed it. */
  readonly stored: Row;
  private readonly snapshot: Snapshot;
  private readonly added: Added;
  private readonly reliedOn = new Set<string>();
  private readonly required: Filter[] = [];
  private readonly unreadable: Unreadable;
  private readonly masks: Masks | undefined;
  private restoreUnselected: (() => void) | undefined;
  private readonly named = new Set<string>();

  constructor(
    private readonly model: RowModel,
    { document, served, stored, bytes, added, masks }: Read,
  ) {
    this.document = document;
    this.served = served;
    this.stored = stored;
    this.added = added;
    this.snapshot = { bson: model.base.mongo.BSON, bytes, stored };
    this.unreadable = passOverUnreadable(document, stored);
    this.masks = masks;
    masks?.unmark(document);
  }

  /** Runs a check of the document. The write then holds only while the paths that the check read are unchanged. */
  async relyingOnReads<Result>(check: () => Promise<Result>): Promise<Result> {
    const [result, paths] = await withPathsRead(this.document, check);
    for (const path of paths) this.relyOn(path);
    return result;
  }

  /** The write holds only while this stored path is unchanged. */
  relyOn(path: string): void {
    this.reliedOn.add(path);
  }

  /** The write holds only while the stored document matches this. */
  require(filter: Filter): void {
    this.required.push(filter);
  }

  /** Sets a path of the document or of one of its subdocuments. */
  set(part: Row, path: string, value: unknown): void {
    const wasMasked = this.masks?.lift(part, path);
    callOn(part, 'set', path, value);
    if (wasMasked || this.unreadable.has(part, path)) asDocument(part).markModified(path);
  }

  /** Sets a list to some of its stored items. Those that mongoose cannot cast stay as they are. */
  setStoredItems(path: string, items: readonly unknown[]): void {
    const [part, local] = this.placeOf(path);
    const [holder, key] = holderOf(part, local);
    // These are the stored items, those that middleware hides among them.
    this.masks?.forget(part, local);
    if (this.unreadable.has(part, local)) holder[key] = items;
    else callOn(this.document, 'set', path, items);
  }

  /** Whether the document lacks a value because mongoose could not cast what is stored there, or around it. */
  isUnreadable(path: string): boolean {
    const steps = path.split('.');
    const [part, local] = this.placeOf(path);
    if (valueAtSteps(this.document, steps) !== undefined && !part.$isDefault(local)) return false;
    return steps.some((_, index) =>
      this.unreadable.has(...this.placeOf(steps.slice(0, index + 1).join('.'))),
    );
  }

  /** Refuses an edit of a stored path whose value middleware has changed. `name` is the client's for it. */
  refuseEditOfMask(path: string, name: string): void {
    this.masks?.refuseEdit(...this.placeOf(path), name);
  }

  /** Keeps some items of a list and appends others. It does nothing where the list must be set as a whole, for its setter. */
  changeList(path: string, keeps: readonly boolean[], added: readonly unknown[]): boolean {
    const list = valueAt(this.document, path) as List | null | undefined;
    const declared = list?.length ? internalsOf(list.$parent().$__schema).paths[list.$path()] : undefined;
    if (!list || !declared || declared.setters.length > 0) return false;
    for (let index = keeps.length - 1; index >= 0; index--) if (!keeps[index]) list.splice(index, 1);
    for (const item of added) list.push(item);
    // This has mongoose write the list whole, whatever is stored in its place.
    if (added.length > 0) list.splice(0, 0);
    return true;
  }

  /** Says that the input has set this stored path, so the write must leave it with just that value. */
  name(path: string): void {
    this.named.add(path);
    const part = this.document as unknown as Part;
    const { parents, value } = lookUp(this.stored, path);
    // An object that `init` middleware has made of something else is written whole, or the rest of it would be lost.
    const [decoded] =
      parents.find(([, held]) => held !== undefined && held !== null && !isRecord(held)) ?? [];
    if (decoded !== undefined && readTraitsOf(this.model).decodesRaw)
      asDocument(this.document).markModified(decoded);
    else if (!part.$isModified(path) && !isSameKind(value, valueAtSteps(part, path.split('.'))))
      asDocument(this.document).markModified(path);
  }

  /** Validates the document, once an input has been merged into it. */
  async validate(...options: object[]): Promise<void> {
    this.restoreUnselected = withholdUnselected(this.document);
    await callOn(this.document, 'validate', ...options);
  }

  /** The document as saving it would leave it, save middleware aside. */
  result(): Row {
    const values = this.whileWhole(() => plainCopyOf(this.document));
    const keys = Object.keys({ ...this.stored, ...values });
    const entries = keys.map((key) => [key, this.isChanged(key) ? values[key] : this.stored[key]] as const);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  isChanged(key: string): boolean {
    const isDefaulted = defaultedPaths(this.document).some((path) => topKey(path) === key);
    return isDefaulted || (this.document as unknown as Part).$isModified(key);
  }

  save(permit: Permit): Promise<boolean> {
    return this.writeUnder(permit).save();
  }

  delete(permit: Permit): Promise<boolean> {
    return this.writeUnder(permit).delete();
  }

  private writeUnder(permit: Permit): GuardedWrite {
    const { document, snapshot, added, named, reliedOn, required, unreadable } = this;
    return new GuardedWrite(this.model, permit, {
      document,
      snapshot,
      added,
      named,
      reliedOn,
      required,
      unreadable,
      whileWhole: (work) => this.whileWhole(work),
      restoreUnselected: () => this.restoreUnselected?.(),
    });
  }

  /** The innermost document or subdocument on a path, and the rest of the path from there. */
  private placeOf(path: string): [part: Part, local: string] {
    const steps = path.split('.');
    const holders = steps.map(
      (_, index) => Object(valueAtSteps(this.document, steps.slice(0, index))) as Part,
    );
    const depth = holders.findLastIndex((holder) => !Array.isArray(holder) && isHydrated(holder));
    return [holders[depth] ?? (this.document as unknown as Part), steps.slice(depth).join('.')];
  }

  /** A list or an object that is written whole must have what was withheld from it, masked, or could not be read. */
  private whileWhole<Result>(work: () => Result): Result {
    this.restoreUnselected?.();
    const maskAgain = this.masks?.putIn();
    const takeOut = this.unreadable.putIn();
    try {
      return work();
    } finally {
      takeOut();
      maskAgain?.();
      this.restoreUnselected &&= withholdUnselected(this.document);
    }
  }
}
