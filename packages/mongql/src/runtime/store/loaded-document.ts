import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Row, RowModel } from '../../model/resource.js';
import { allOf } from '../conditions.js';
import { rethrowOverrun } from '../database-errors.js';
import { isExactly } from '../ids.js';
import type { Permit } from '../policy/policy.js';
import { STORED, asDocument, callOn, defaultedPaths, valueAtSteps, type Part } from './documents.js';
import { guardUpdate, isUnchanged, lookUp, type Snapshot } from './guard-update.js';
import { overriding, withFirstCommand, type Collection, type Update } from './intercept-collection.js';
import type { DriverOptions } from './query-middleware.js';
import type { Added } from './reads.js';
import { isSameKind } from './same-kind.js';
import { passOverUnreadable, type Unreadable } from './unreadable-values.js';
import { withholdUnselected } from './withhold-unselected.js';

interface Read {
  readonly document: Row;
  readonly served: Row;
  readonly stored: Row;
  readonly bytes: Buffer;
  readonly added: Added;
}

interface DeleteQuery extends PromiseLike<unknown> {
  mongooseCollection: Collection;
  cast(...given: unknown[]): unknown;
}

/** Set and removed again within one transaction, in a document that has no version to count up and down. */
const LOCK = 'mongqlLock';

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
  private readonly unreadable: Unreadable;
  private restoreUnselected = (): void => undefined;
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
    const part = this.document as unknown as { _doc: Row };
    const values = part._doc;
    const keys = new Set<string | symbol>();
    part._doc = new Proxy(values, { get: (target, key): unknown => (keys.add(key), target[key]) });
    try {
      return await check();
    } finally {
      part._doc = values;
      for (const key of keys)
        if (typeof key === 'string' && /^[^$.]+$/.test(key) && key !== '_id') this.reliedOn.add(key);
    }
  }

  /** The write holds only while this stored path is unchanged. */
  relyOn(path: string): void {
    this.reliedOn.add(path);
  }

  /** Sets a path of the document or of one of its subdocuments. */
  set(part: Row, path: string, value: unknown): void {
    callOn(part, 'set', path, value);
    if (this.unreadable.has(part, path)) asDocument(part).markModified(path);
  }

  /** Says that the input has set this stored path, so the write must leave it with just that value. */
  name(path: string): void {
    this.named.add(path);
    const part = this.document as unknown as Part;
    if (part.$isModified(path)) return;
    const { value } = lookUp(this.stored, path);
    if (value !== undefined && !isSameKind(value, valueAtSteps(part, path.split('.'))))
      asDocument(this.document).markModified(path);
  }

  /** Validates the document, once an input has been merged into it. */
  async validate(): Promise<void> {
    this.restoreUnselected = withholdUnselected(this.document);
    await callOn(this.document, 'validate');
  }

  async save(permit: Permit): Promise<boolean> {
    const { document } = this;
    const part = document as unknown as Part;
    let defaulted = new Set<string>();
    let isMissed = false;
    // mongoose works out what to write after all middleware. A list or an object that is written whole must be whole.
    part.$__delta = (...given): unknown => {
      Reflect.deleteProperty(part, '$__delta');
      this.restoreUnselected();
      defaulted = new Set(defaultedPaths(document));
      const takeOut = this.unreadable.putIn();
      const delta = part.$__delta(...given);
      takeOut();
      // With nothing to write, mongoose would only look for the id, and maybe on a secondary.
      return delta instanceof Error || (Array.isArray(delta) && delta[1]) ? delta : [{}, { $set: {} }];
    };
    const guarded = (real: Collection): Partial<Collection> => ({
      updateOne: async (where, given, ownOptions) => {
        const { named, reliedOn } = this;
        const { update, guard } = guardUpdate(given, { named, defaulted, reliedOn }, this.snapshot);
        const options = this.withCollation(ownOptions);
        const filter = allOf(this.filterFor(permit, where), guard);
        const result = await real.updateOne(filter, update, options).catch(rethrowOverrun);
        isMissed = result.acknowledged && result.matchedCount === 0;
        if (!isMissed && result.modifiedCount === 0 && isInTransaction(options))
          await this.lock(real, options);
        return result;
      },
    });
    try {
      await withFirstCommand(document, guarded, () =>
        callOn(document, 'save', { validateBeforeSave: false }),
      );
    } catch (error) {
      // Error middleware may have made anything of the miss.
      if (!isMissed) throw error;
    } finally {
      Reflect.deleteProperty(part, '$__delta');
      this.restoreUnselected();
    }
    document[STORED] = undefined;
    return !isMissed;
  }

  async delete(permit: Permit): Promise<boolean> {
    const query = asDocument(this.document).deleteOne() as unknown as DeleteQuery;
    const real = query.mongooseCollection;
    let isMissed = false;
    const deleteOne: Collection['deleteOne'] = async (where, ownOptions) => {
      const options = this.withCollation(ownOptions);
      // A transaction fails on another's write by itself. What else has changed the document is its own hooks' doing.
      if (isInTransaction(options)) return real.deleteOne(allOf(this.identity(), withoutId(where)), options);
      const guard = isUnchanged(this.reliedOn, this.snapshot);
      const result = await real.deleteOne(allOf(this.filterFor(permit, where), guard), options);
      isMissed = result.acknowledged && result.deletedCount === 0;
      // So that no `post` middleware takes it for done.
      if (isMissed) throw new Error('The document was changed or deleted since it was read.');
      return result;
    };
    query.mongooseCollection = overriding(real, { deleteOne });
    castAllButId(query);
    try {
      await query;
    } catch (error) {
      if (!isMissed) throw error;
    }
    return !isMissed;
  }

  private identity(): Filter {
    return { _id: isExactly(this.stored._id) };
  }

  /** `where` is mongoose's own filter, which may hold the version and the shard key. */
  private filterFor(permit: Permit, where: Filter): Filter {
    const own: Record<string, unknown> = withoutId(where);
    const versionKey = this.versionKey();
    if (versionKey !== undefined && typeof this.stored[versionKey] !== 'number')
      Reflect.deleteProperty(own, versionKey);
    return allOf(this.identity(), own, this.added.filter, permit.bound.filter);
  }

  /** The bound must mean to the write what it meant to the read. */
  private withCollation(options: DriverOptions): DriverOptions {
    const { collation } = this.added.options;
    return collation ? { ...options, collation } : options;
  }

  /**
   * An update that changes nothing takes no lock, so two transactions could each change the document that the other
   * left alone. A change that is undone at once takes it.
   */
  private async lock(collection: Collection, options: DriverOptions): Promise<void> {
    const key = this.versionKey();
    const steps: Update[] =
      key !== undefined && typeof this.stored[key] === 'number'
        ? [{ $inc: { [key]: 1 } }, { $inc: { [key]: -1 } }]
        : [{ $set: { [LOCK]: true } }, { $unset: { [LOCK]: true } }];
    for (const step of steps) await collection.updateOne(this.identity(), step, options);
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

/** The stored `_id` may be one that the schema cannot cast. */
function castAllButId(query: DeleteQuery): void {
  const cast = query.cast.bind(query);
  query.cast = (model, given): unknown => {
    const conditions = (query as unknown as { getFilter(): Record<string, unknown> }).getFilter();
    const { _id } = conditions;
    delete conditions._id;
    try {
      return cast(model, given);
    } finally {
      conditions._id = _id;
    }
  };
}
