import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Row, RowModel } from '../../model/resource.js';
import { allOf } from '../conditions.js';
import { rethrowOverrun } from '../database-errors.js';
import { apiError } from '../errors.js';
import { isExactly } from '../ids.js';
import type { Permit } from '../policy/permit.js';
import { STORED, asDocument, callOn, defaultedPaths, type Part } from './documents.js';
import { guardUpdate, isUnchanged, lookUp, type Snapshot } from './guard-update.js';
import {
  withDeleteCommand,
  withFirstCommand,
  type Collection,
  type WriteResult,
} from './intercept-collection.js';
import { lockDocument } from './lock-document.js';
import type { DriverOptions } from './query-middleware.js';
import type { Added } from './reads.js';
import type { Unreadable } from './unreadable-values.js';
import { withWholeLists } from './whole-lists.js';

/** A loaded document that is ready to be written. */
export interface Draft {
  readonly document: Row;
  readonly snapshot: Snapshot;
  /** What middleware added to its read. */
  readonly added: Added;
  /** The stored paths that the input has set. */
  readonly named: ReadonlySet<string>;
  /** The stored paths that must be unchanged. */
  readonly reliedOn: ReadonlySet<string>;
  /** What else the stored document must match. */
  readonly required: readonly Filter[];
  readonly unreadable: Unreadable;
  /** Does some work while the document holds what was withheld from it or could not be read. */
  whileWhole<Result>(work: () => Result): Result;
  restoreUnselected(): void;
}

/**
 * Saves or deletes one document through mongoose. Whatever allowed the write is part of the write's own filter, and a
 * write that matched nothing did not happen: `save` and `delete` then give `false`.
 */
export class GuardedWrite {
  constructor(
    private readonly model: RowModel,
    private readonly permit: Permit,
    private readonly draft: Draft,
  ) {}

  save(): Promise<boolean> {
    return this.guardingSave(() => callOn(this.draft.document, 'save', { validateBeforeSave: false }));
  }

  async delete(): Promise<boolean> {
    const { document } = this.draft;
    let isMissed = false;
    const guarded = (real: Collection): Partial<Collection> => ({
      deleteOne: async (where, options) => {
        const result = await this.sendDelete(real, where, this.withCollation(options));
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
      else if (!(await this.guardingSave(run))) return false;
    } catch (error) {
      if (!isMissed) throw error;
    }
    return !isMissed;
  }

  private async guardingSave(save: () => unknown): Promise<boolean> {
    const { document } = this.draft;
    const part = document as unknown as Part;
    const ownDelta = part.$__delta.bind(part);
    let defaulted = new Set<string>();
    let isMissed = false;
    // mongoose works out what to write after all middleware, which may ask for the same through `getChanges()`.
    part.$__delta = (...given): unknown => {
      const delta = this.draft.whileWhole(() => {
        defaulted = new Set(defaultedPaths(document));
        return ownDelta(...given);
      });
      // With nothing to write, mongoose would only look for the id, and maybe on a secondary.
      return delta instanceof Error || (Array.isArray(delta) && delta[1]) ? delta : [{}, {}];
    };
    const release = (): void => {
      Reflect.deleteProperty(part, '$__delta');
      this.draft.restoreUnselected();
    };
    const guarded = (real: Collection): Partial<Collection> => ({
      updateOne: async (where, given, ownOptions) => {
        const exact = this.draft.added.options.collation
          ? this.draft.whileWhole(() => withWholeLists(given, document, this.draft.unreadable))
          : given;
        release();
        const { named, reliedOn } = this.draft;
        const { update, guard } = guardUpdate(exact, { named, defaulted, reliedOn }, this.draft.snapshot);
        const options = this.withCollation(ownOptions);
        const filter = allOf(this.filterFor(where), guard);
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

  /** Gives nothing where the delete has lost a race. */
  private async sendDelete(
    real: Collection,
    where: Filter,
    options: DriverOptions,
  ): Promise<WriteResult | undefined> {
    const { $where: ofDocument = {} } = asDocument(this.draft.document) as { $where?: Filter };
    // A transaction fails on another's write by itself. What else has changed the document is its own hooks' doing.
    const filterWith = (own: Filter): Filter =>
      isInTransaction(options)
        ? allOf(this.identity(), withoutId(own))
        : allOf(this.filterFor(own), isUnchanged(this.draft.reliedOn, this.draft.snapshot));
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
    return { _id: isExactly(this.draft.snapshot.stored._id) };
  }

  /** `where` is mongoose's own filter, which may hold the version and the shard key. */
  private filterFor(where: Filter): Filter {
    const own: Record<string, unknown> = withoutId(where);
    const versionKey = this.versionKey();
    if (versionKey !== undefined && this.storedVersionKey() === undefined)
      Reflect.deleteProperty(own, versionKey);
    return allOf(
      this.identity(),
      own,
      this.draft.added.filter,
      this.permit.bound.filter,
      ...this.draft.required,
    );
  }

  /** The bound must mean to the write what it meant to the read. */
  private withCollation(options: DriverOptions): DriverOptions {
    const { collation } = this.draft.added.options;
    return collation ? { ...options, collation } : options;
  }

  /** The version key, where the document has a number there. */
  private storedVersionKey(): string | undefined {
    const key = this.versionKey();
    return key !== undefined && typeof lookUp(this.draft.snapshot.stored, key).value === 'number'
      ? key
      : undefined;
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
