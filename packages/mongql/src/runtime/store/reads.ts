import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Resource, Row, RowModel } from '../../model/resource.js';
import { recordOf } from '../../config/vocabulary.js';
import { topKey } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { copyOf } from '../copy-of.js';
import { merged } from '../merged.js';
import type { Bound } from '../policy/bound.js';
import type { Questions } from '../policy/source.js';
import { Commands, type Collection } from './commands.js';
import { STORED, restoreId } from './documents.js';
import { withoutDrift, type OddId } from './drift.js';
import { takeVerdicts } from './facts.js';
import { noteUnmasked } from './masks.js';
import { namingId, widen, without, withoutOperators, type Projection } from './projection.js';
import { readTraitsOf, throughMiddleware, type DriverOptions } from './query-middleware.js';
import { unselectedInVariants } from './unselected-in-variants.js';

/** How much of each document a read needs, and in what form. */
export interface Fetch {
  /** Top-level keys, or `undefined` for the whole document. */
  readonly projection: Readonly<Record<string, 1>> | undefined;
  readonly hydrate: boolean;
  /** The stored paths that `storedAt` must find, even where middleware leaves them out. */
  readonly paths?: readonly string[];
  /** Filters of which `factsOf` must know whether each document matches. */
  readonly tests?: readonly Filter[];
  /** Overrules middleware that leaves paths out, which saving the document would then overwrite. */
  readonly forWrite?: true;
}

export interface Found {
  /** The documents to serve. `post` middleware may have dropped some. */
  readonly rows: Row[];
  /** What the database sent. Limits and pages go by these. */
  readonly stored: readonly Row[];
}

/** What the schema's middleware adds to a command. */
export interface Added {
  readonly filter: Filter;
  readonly options: DriverOptions;
  /** The paths that it chose to read, if it chose. */
  readonly selected?: Projection | undefined;
}

type Send = (added: Added, projection: Projection | undefined) => Promise<Buffer[]>;

export const WHOLE_DOCUMENTS: Fetch = { projection: undefined, hydrate: true };
export const IDS_ONLY: Fetch = { projection: { _id: 1 }, hydrate: false };

/** A fetch that brings these paths along, and these verdicts. */
export function asking(fetch: Fetch, { paths = [], tests = [] }: Partial<Questions> = {}): Fetch {
  if (paths.length === 0 && tests.length === 0) return fetch;
  const projection =
    fetch.projection &&
    merged(
      fetch.projection,
      recordOf(paths.map(topKey), () => 1 as const),
    );
  return merged(fetch, { projection, paths: [...(fetch.paths ?? []), ...paths], tests });
}

/** Runs reads as the schema wants them run: through its middleware, with its options, and into its documents. */
export class Reads {
  readonly commands: Commands;
  private readonly plain: Added;

  /** `isFresh` keeps to the primary, whatever the schema or the connection prefers. */
  constructor(
    private readonly model: RowModel,
    private readonly resource: Resource,
    private readonly session: ClientSession | undefined,
    private readonly isFresh: boolean,
    collection?: Collection,
  ) {
    this.commands = new Commands(model, collection);
    this.plain = { filter: EVERYTHING, options: this.inherit(NO_OPTIONS) };
  }

  async rows(operation: 'find' | 'findOne', fetch: Fetch, send: Send): Promise<Found> {
    const { model, session } = this;
    const { intercepts, hydrates, changesOne } = readTraitsOf(model);
    const lean = !fetch.hydrate && !hydrates;
    if (!intercepts[operation]) {
      const projection = hydrates ? undefined : fetch.projection;
      const stored = this.decode(await send(this.plain, projection), fetch);
      return {
        stored,
        rows: stored.map((row) => (lean ? this.lean(row, row) : this.hydrate(row, projection))),
      };
    }
    let stored: Row[] = [];
    const oddIds: OddId[][] = [];
    const answer = async (filter: Filter, options: DriverOptions): Promise<unknown> => {
      // Middleware that leaves paths out has its way, and documents are whole for whatever else it does.
      const selected = options.projection as Projection | undefined;
      const { projection, borrowed } = selected
        ? widen(selected, [...(fetch.paths ?? []), this.resource.shape.discriminatorKey])
        : { projection: lean ? fetch.projection : undefined, borrowed: [] };
      stored = this.decode(
        await send({ filter, options: this.inherit(options), selected }, projection),
        fetch,
      );
      const left = borrowed.filter((path) => path !== this.resource.shape.discriminatorKey);
      const given = stored.map((row, index) => {
        const shown = without(row, left);
        if (!lean) return this.forMongoose(shown, (oddIds[index] = []), true);
        // A lean row would get the default of a path that was left out.
        return selected
          ? Object.assign(this.hydrate(shown, selected), { [STORED]: row })
          : this.lean(shown, row);
      });
      return operation === 'find' ? given : (given[0] ?? null);
    };
    const link = (row: Row, index: number): void => {
      if (!lean) linkTo(row, stored[index], oddIds[index] ?? []);
      if (fetch.forWrite && changesOne) noteUnmasked(row);
    };
    const result = await throughMiddleware(
      model,
      operation,
      { lean, session, forWrite: fetch.forWrite, link },
      answer,
    );
    const rows = (result ? [result].flat() : []).filter(Boolean) as Row[];
    if (!lean) linkCopies(rows, stored);
    return { rows, stored };
  }

  decode(documents: readonly Buffer[], { tests }: Pick<Fetch, 'tests'>): Row[] {
    return takeVerdicts(this.commands.decode(documents), tests);
  }

  /** The conditions and options that middleware adds, learnt with no round trip. */
  async addedTo(operation: 'find' | 'findOne'): Promise<Added> {
    let added = this.plain;
    if (!readTraitsOf(this.model).intercepts[operation]) return added;
    await throughMiddleware(
      this.model,
      operation,
      { lean: true, session: this.session },
      (filter, options) => {
        added = {
          filter,
          options: this.inherit(options),
          selected: options.projection as Projection | undefined,
        };
        return Promise.resolve(operation === 'find' ? [] : null);
      },
    );
    return added;
  }

  /** A pipeline over the documents that `find` would give. It gives no documents, so no `post` middleware runs. */
  async aggregate(
    bound: Bound,
    stages: (options: DriverOptions) => object[] | Promise<object[]>,
    limit: number,
  ): Promise<Row[]> {
    const { filter, options } = await this.addedTo('find');
    const pipeline = [{ $match: allOf(filter, bound.filter) }, ...(await stages(options))];
    return this.commands.decode(await this.commands.aggregate(pipeline, limit, options));
  }

  /** A count obeys `find` middleware too, so that it agrees with the list even where a plugin forgot counts. */
  async count(send: (filters: Filter[], options: DriverOptions) => Promise<number>): Promise<unknown> {
    const { model, session } = this;
    const { filter, options } = await this.addedTo('find');
    if (!readTraitsOf(model).intercepts.countDocuments) return send([filter], options);
    return throughMiddleware(model, 'countDocuments', { lean: true, session }, (own, ownOptions) =>
      send([filter, own], { ...options, ...this.inherit(ownOptions) }),
    );
  }

  /** A mongoose document of a stored row, with no query middleware. */
  hydrate(stored: Row, projection?: Projection): Row {
    const oddIds: OddId[] = [];
    const row = this.model.hydrate(
      this.forMongoose(stored, oddIds, readTraitsOf(this.model).decodes),
      projection &&
        ({
          ...namingId(withoutOperators(projection)),
          ...unselectedInVariants(this.model, projection),
        } as Record<string, 1>),
    ) as object as Row;
    linkTo(row, stored, oddIds);
    return row;
  }

  private lean(row: Row, stored: Row): Row {
    const served = withoutDrift(this.resource.shape, row, undefined, false);
    if (served !== stored) served[STORED] = stored;
    return served;
  }

  /** `init` middleware may know what to make of a value that is not what the schema declares. */
  private forMongoose(row: Row, oddIds: OddId[], meetsMiddleware: boolean): Row {
    const { decodesRaw } = readTraitsOf(this.model);
    // Middleware changes and populates the row in place, and cursors and ids go by what is stored.
    return withoutDrift(
      this.resource.shape,
      decodesRaw || meetsMiddleware ? copyOf(row) : row,
      oddIds,
      !decodesRaw,
    );
  }

  private inherit(given: DriverOptions): DriverOptions {
    const { collation, comment } = given;
    const session = this.session ?? (given.session as ClientSession | undefined);
    // A transaction sets both of these itself.
    const { readPreference, readConcern } = session?.inTransaction()
      ? NO_OPTIONS
      : this.isFresh
        ? FRESH
        : given;
    const options: Record<string, unknown> = { maxTimeMS: this.resource.settings.limits.timeMs };
    if (session) options.session = session;
    if (collation) options.collation = collation;
    if (comment !== undefined && comment !== null) options.comment = comment;
    if (readPreference) options.readPreference = readPreference;
    if (readConcern) options.readConcern = readConcern;
    return options;
  }
}

const NO_OPTIONS: DriverOptions = {};
const FRESH: DriverOptions = { readPreference: 'primary', readConcern: { level: 'local' } };

function linkTo(row: Row, stored: Row | undefined, oddIds: readonly OddId[]): void {
  row[STORED] = stored;
  for (const [steps, id] of oddIds) restoreId(row, steps, id);
}

/** Middleware may have put copies in place of the documents that it was given. */
function linkCopies(rows: readonly Row[], stored: readonly Row[]): void {
  const copies = rows.filter((row) => !row[STORED]);
  if (copies.length === 0) return;
  const byId = new Map(stored.map((row) => [idText(row._id), row]));
  for (const row of copies) row[STORED] = byId.get(idText(row._id ?? row.id ?? null));
}
