import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import { internalsOf } from '../../introspect/mongoose-internals.js';
import type { Row, RowModel } from '../../model/resource.js';
import { topKey } from '../../model/traverse.js';
import { allOf } from '../conditions.js';
import { rethrowOverrun } from '../database-errors.js';
import { apiError } from '../errors.js';
import { isExactly } from '../ids.js';
import type { Permit } from '../policy/permit.js';
import {
  STORED,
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
import { guardUpdate, isUnchanged, lookUp, type Snapshot } from './guard-update.js';
import {
  withDeleteCommand,
  withFirstCommand,
  type Collection,
  type WriteResult,
} from './intercept-collection.js';
import { lockDocument } from './lock-document.js';
import { withPathsRead } from './paths-read.js';
import { readTraitsOf, type DriverOptions } from './query-middleware.js';
import type { Added } from './reads.js';
import { isSameKind } from './same-kind.js';
import { passOverUnreadable, type Unreadable } from './unreadable-values.js';
import { withWholeLists } from './whole-lists.js';
import { withholdUnselected } from './withhold-unselected.js';

type List = unknown[] & { $parent(): Part; $path(): string };

interface Read {
  readonly document: Row;
  readonly served: Row;
  readonly stored: Row;
  readonly bytes: Buffer;
  readonly added: Added;
}

/**
 * A stored document that was read in order to write it. Whatever allowed the write is part of the write's own filter,
 * and a write that matched nothing did not happen: `save` and `delete` then give `false`.
 */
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
  private restoreUnselected: (() => void) | undefined;
  private readonly named = new Set<string>();

  constructor(
    private readonly model: RowModel,
    { document, served, stored, bytes, added }: Read,
  ) {
    this.document = document;
    this.served = served;
    this.stored = stored;
    this.added = added;
    this.snapshot = { bson: model.base.mongo.BSON, bytes, stored };
    this.unreadable = passOverUnreadable(document, stored);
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
    callOn(part, 'set', path, value);
    if (this.unreadable.has(part, path)) asDocument(part).markModified(path);
  }

  /** Sets a list to some of its stored items. Those that mongoose cannot cast stay as they are. */
  setStoredItems(path: string, items: readonly unknown[]): void {
    const [part, local] = this.placeOf(path);
    const [holder, key] = holderOf(part, local);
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
    return this.guardingSave(permit, () => callOn(this.document, 'save', { validateBeforeSave: false }));
  }

  async delete(permit: Permit): Promise<boolean> {
    const { document } = this;
    let isMissed = false;
    const guarded = (real: Collection): Partial<Collection> => ({
      deleteOne: async (where, options) => {
        const result = await this.sendDelete(real, permit, where, this.withCollation(options));
        isMissed = !result;
        // So that no `post` middleware takes it for done.
        if (!result) throw new Error('The document was changed or deleted since it was read.');
        return result;
      },
    });
    const run = (): Promise<void> => withDeleteCommand(document, guarded);
    try {
      // A plugin for soft deletes may have replaced the method with one that saves.
      if (!('deleteOne' in (document as unknown as Part).$__schema.methods)) await run();
      else if (!(await this.guardingSave(permit, run))) return false;
    } catch (error) {
      if (!isMissed) throw error;
    }
    return !isMissed;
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

  private async guardingSave(permit: Permit, save: () => unknown): Promise<boolean> {
    const { document } = this;
    const part = document as unknown as Part;
    const ownDelta = part.$__delta.bind(part);
    let defaulted = new Set<string>();
    let isMissed = false;
    // mongoose works out what to write after all middleware, which may ask for the same through `getChanges()`.
    part.$__delta = (...given): unknown => {
      const delta = this.whileWhole(() => {
        defaulted = new Set(defaultedPaths(document));
        return ownDelta(...given);
      });
      // With nothing to write, mongoose would only look for the id, and maybe on a secondary.
      return delta instanceof Error || (Array.isArray(delta) && delta[1]) ? delta : [{}, {}];
    };
    const release = (): void => {
      Reflect.deleteProperty(part, '$__delta');
      this.restoreUnselected?.();
    };
    const guarded = (real: Collection): Partial<Collection> => ({
      updateOne: async (where, given, ownOptions) => {
        const exact = this.added.options.collation
          ? this.whileWhole(() => withWholeLists(given, document, this.unreadable))
          : given;
        release();
        const { named, reliedOn } = this;
        const { update, guard } = guardUpdate(exact, { named, defaulted, reliedOn }, this.snapshot);
        const options = this.withCollation(ownOptions);
        const filter = allOf(this.filterFor(permit, where), guard);
        const result = await real.updateOne(filter, update, options).catch(rethrowOverrun);
        isMissed = result.acknowledged && result.matchedCount === 0;
        if (!isMissed && result.modifiedCount === 0 && isInTransaction(options))
          await lockDocument(real, this.identity(), this.storedVersionKey(), options);
        return result;
      },
    });
    try {
      await withFirstCommand(document, guarded, save);
    } catch (error) {
      // Error middleware may have made anything of the miss.
      if (!isMissed) throw error;
    } finally {
      release();
    }
    document[STORED] = undefined;
    return !isMissed;
  }

  /** A list or an object that is written whole must have what was withheld from it or could not be read. */
  private whileWhole<Result>(work: () => Result): Result {
    this.restoreUnselected?.();
    const takeOut = this.unreadable.putIn();
    try {
      return work();
    } finally {
      takeOut();
      this.restoreUnselected &&= withholdUnselected(this.document);
    }
  }

  /** Gives nothing where the delete has lost a race. */
  private async sendDelete(
    real: Collection,
    permit: Permit,
    where: Filter,
    options: DriverOptions,
  ): Promise<WriteResult | undefined> {
    const { $where: ofDocument = {} } = asDocument(this.document) as { $where?: Filter };
    // A transaction fails on another's write by itself. What else has changed the document is its own hooks' doing.
    const filterWith = (own: Filter): Filter =>
      isInTransaction(options)
        ? allOf(this.identity(), withoutId(own))
        : allOf(this.filterFor(permit, own), isUnchanged(this.reliedOn, this.snapshot));
    const result = await real.deleteOne(filterWith(where), options);
    if (!result.acknowledged || result.deletedCount !== 0) return result;
    if (Object.keys(withoutId(where)).some((key) => !(key in ofDocument))) {
      // Query middleware has added conditions. If they alone stood in the way, another attempt would fare no better.
      const { session, collation } = options;
      const fresh = isInTransaction(options) ? {} : { readPreference: 'primary' };
      if (
        await real.findOne(filterWith(ofDocument), { session, collation, ...fresh, projection: { _id: 1 } })
      )
        throw apiError('FORBIDDEN', `You may not delete this ${this.model.modelName}.`);
    }
    return isInTransaction(options) ? result : undefined;
  }

  private identity(): Filter {
    return { _id: isExactly(this.stored._id) };
  }

  /** `where` is mongoose's own filter, which may hold the version and the shard key. */
  private filterFor(permit: Permit, where: Filter): Filter {
    const own: Record<string, unknown> = withoutId(where);
    const versionKey = this.versionKey();
    if (versionKey !== undefined && this.storedVersionKey() === undefined)
      Reflect.deleteProperty(own, versionKey);
    return allOf(this.identity(), own, this.added.filter, permit.bound.filter, ...this.required);
  }

  /** The bound must mean to the write what it meant to the read. */
  private withCollation(options: DriverOptions): DriverOptions {
    const { collation } = this.added.options;
    return collation ? { ...options, collation } : options;
  }

  /** The version key, where the document has a number there. */
  private storedVersionKey(): string | undefined {
    const key = this.versionKey();
    return key !== undefined && typeof lookUp(this.stored, key).value === 'number' ? key : undefined;
  }

  private versionKey(): string | undefined {
    const key = this.model.schema.get('versionKey');
    return typeof key === 'string' ? key : undefined;
  }
}

function isInTransaction({ session }: DriverOptions): boolean {
  return (session as ClientSession | undefined)?.inTransaction() ?? false;
}

/** mongoose has cast the id, which may be stored as another type. */
function withoutId({ _id, ...rest }: Filter): Filter {
  return rest;
}
