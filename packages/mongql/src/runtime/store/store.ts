import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Resource, Row, RowModel } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { badInput } from '../errors.js';
import type { Bound, Casting } from '../policy/policy.js';
import { castConstantFilter, castFilter } from './cast-filter.js';
import { STORED, asDocument } from './documents.js';
import { readTraitsOf, throughMiddleware, type DriverOptions } from './query-middleware.js';

/** Stored paths with their directions. */
export type Order = readonly (readonly [path: string, direction: 1 | -1])[];

/** How much of each document a read needs, and in what form. */
export interface Fetch {
  /** Top-level keys, or `undefined` for the whole document. */
  readonly projection: Readonly<Record<string, 1>> | undefined;
  readonly hydrate: boolean;
  /** Overrules middleware that leaves paths out, which saving the document would then overwrite. */
  readonly forWrite?: true;
}

export interface Slice {
  readonly order?: Order;
  readonly skip?: number;
  readonly limit: number;
}

export const WHOLE_DOCUMENTS: Fetch = { projection: undefined, hydrate: true };

/** The driver's collection behind mongoose's wrapper, which answers with a promise while it is connecting. */
interface Collection {
  find(filter: Filter, options: DriverOptions): Cursor | Promise<Cursor>;
  findOne(filter: Filter, options: DriverOptions): Promise<Row | null>;
  aggregate(pipeline: readonly object[], options: DriverOptions): Cursor | Promise<Cursor>;
  countDocuments(filter: Filter, options: DriverOptions): Promise<number>;
}

interface Cursor {
  toArray(): Promise<Row[]>;
}

type Send = (bound: Filter, options: DriverOptions, projection: object | undefined) => Promise<Row[]>;

const INHERITED_OPTIONS = ['session', 'collation', 'comment'];

const lastCommands = new WeakMap<ClientSession, Promise<unknown>>();

/** Every read of a resource's collection. Each is bounded by the schema's query middleware and by `timeMs`. */
export class Store implements Casting {
  private readonly collection: Collection;
  private readonly options: DriverOptions;

  constructor(
    readonly model: RowModel,
    { settings }: Resource,
    private readonly session: ClientSession | undefined,
  ) {
    this.collection = model.collection as unknown as Collection;
    this.options = { maxTimeMS: settings.limits.timeMs, ...(session && { session }) };
  }

  get hasCollation(): boolean {
    return Boolean(this.model.schema.get('collation'));
  }

  cast(filter: Filter): Filter {
    return castFilter(this.model, filter);
  }

  castConstant(filter: Filter): Filter {
    return castConstantFilter(this.model, filter);
  }

  find({ filter }: Bound, slice: Slice, fetch: Fetch): Promise<Row[]> {
    return this.rows('find', fetch, this.finder(filter, slice));
  }

  /** Like `find`, under `findOne` middleware as well. */
  async findOne({ filter }: Bound, fetch: Fetch): Promise<Row | undefined> {
    const isIntercepted = readTraitsOf(this.model).intercepts.findOne;
    const bounded = isIntercepted ? allOf((await this.findBound())[0], filter) : filter;
    const [row] = await this.rows(
      isIntercepted ? 'findOne' : 'find',
      fetch,
      async (bound, options, projection) => {
        const found = await this.inTurn(() =>
          this.collection.findOne(allOf(bound, bounded), { projection, ...options }),
        );
        return found ? [found] : [];
      },
    );
    return row;
  }

  /** Documents by a pipeline, which `stages` continues after the match. */
  aggregateRows(
    { filter }: Bound,
    fetch: Fetch,
    stages: (projection: object | undefined) => readonly object[],
    limit: number,
  ): Promise<Row[]> {
    return this.rows('find', fetch, (bound, options, projection) =>
      this.aggregate([{ $match: allOf(bound, filter) }, ...stages(projection), { $limit: limit }], {
        ...options,
        batchSize: limit,
      }),
    );
  }

  async count({ filter }: Bound): Promise<number> {
    return (await this.counting((bound, options) =>
      this.inTurn(() => this.collection.countDocuments(allOf(bound, filter), options)),
    )) as number;
  }

  /** How many documents hold each value of a path, as `{ _id, count }`. */
  async countBy({ filter }: Bound, path: string, limit: number): Promise<Row[]> {
    let groups: Row[] = [];
    await this.counting(async (bound, options) => {
      const pipeline = [
        { $match: allOf(bound, filter) },
        { $group: { _id: `$${path}`, count: { $sum: 1 } } },
        { $limit: limit },
      ];
      groups = await this.aggregate(pipeline, { ...options, batchSize: limit });
      return groups.reduce((sum, { count }) => sum + Number(count), 0);
    });
    return groups;
  }

  private finder(filter: Filter, { order, skip, limit }: Slice): Send {
    return (bound, options, projection) => {
      if (order && projection) refuseOrderLeftOut(order, projection);
      // One batch holds the whole answer, so that a read is one round trip.
      const slice = { projection, sort: order && new Map(order), skip, limit, batchSize: limit + 1 };
      return this.inTurn(async () =>
        (await this.collection.find(allOf(bound, filter), { ...options, ...slice })).toArray(),
      );
    };
  }

  private aggregate(pipeline: readonly object[], options: DriverOptions): Promise<Row[]> {
    return this.inTurn(async () => (await this.collection.aggregate(pipeline, options)).toArray());
  }

  private async rows(operation: 'find' | 'findOne', fetch: Fetch, send: Send): Promise<Row[]> {
    const { model, session } = this;
    const { intercepts, hydrates } = readTraitsOf(model);
    const lean = !fetch.hydrate && !hydrates;
    if (!intercepts[operation]) {
      const projection = hydrates ? undefined : fetch.projection;
      const stored = await send(EVERYTHING, this.options, projection);
      return lean
        ? stored
        : stored.map((row) =>
            Object.assign(model.hydrate(row, projection) as object as Row, { [STORED]: row }),
          );
    }
    let stored: Row[] = [];
    const result = await throughMiddleware(
      model,
      operation,
      { lean, session, forWrite: fetch.forWrite },
      async (bound, options) => {
        // Middleware that leaves paths out has its way, and documents are whole for whatever else it does.
        const projection =
          (options.projection as object | undefined) ?? (lean ? fetch.projection : undefined);
        stored = await send(bound, this.inherit(options, fetch.forWrite), projection);
        return operation === 'find' ? stored : (stored[0] ?? null);
      },
    );
    const rows = (result ? [result].flat() : []) as Row[];
    if (lean) return rows;
    for (const row of fetch.forWrite ? rows : []) asDocument(row).depopulate();
    const storedById = new Map(stored.map((row) => [idText(row._id), row]));
    return rows.map((row) => Object.assign(row, { [STORED]: storedById.get(idText(row._id)) }));
  }

  /** A count obeys `find` middleware too, so that it agrees with the list even where a plugin forgot counts. */
  private async counting(send: (bound: Filter, options: DriverOptions) => Promise<number>): Promise<unknown> {
    const { model, session } = this;
    const { intercepts } = readTraitsOf(model);
    const [bound, options] = intercepts.find ? await this.findBound() : [EVERYTHING, this.options];
    if (!intercepts.countDocuments) return send(bound, options);
    return throughMiddleware(model, 'countDocuments', { lean: true, session }, (own, ownOptions) =>
      send(allOf(bound, own), { ...options, ...this.inherit(ownOptions) }),
    );
  }

  /** The conditions and options that `find` middleware adds, learnt with no round trip. */
  private async findBound(): Promise<readonly [Filter, DriverOptions]> {
    let found: readonly [Filter, DriverOptions] = [EVERYTHING, this.options];
    await throughMiddleware(this.model, 'find', { lean: true, session: this.session }, (bound, options) => {
      found = [bound, this.inherit(options)];
      return Promise.resolve([]);
    });
    return found;
  }

  private inherit(options: DriverOptions, forWrite: boolean = false): DriverOptions {
    // A write must not start from a secondary's stale copy, and a transaction sets both of these itself.
    const names =
      forWrite || this.session?.inTransaction()
        ? INHERITED_OPTIONS
        : [...INHERITED_OPTIONS, 'readPreference', 'readConcern'];
    const inherited = names.filter((name) => options[name] !== undefined && options[name] !== null);
    return { ...Object.fromEntries(inherited.map((name) => [name, options[name]])), ...this.options };
  }

  /** A session takes one command at a time, though sibling fields read side by side. */
  private inTurn<Result>(command: () => Promise<Result>): Promise<Result> {
    const { session } = this;
    if (!session) return command();
    const result = (lastCommands.get(session) ?? Promise.resolve()).then(command, command);
    lastCommands.set(session, result);
    return result;
  }
}

/** A cursor is made of its document's sort values, so without them it would lead to the first page for ever. */
function refuseOrderLeftOut(order: Order, projection: object): void {
  for (const [left, isIncluded] of Object.entries(projection)) {
    if (!isIncluded && order.some(([path]) => `${path}.`.startsWith(`${left}.`))) {
      throw badInput('A field of this order cannot be sorted by.');
    }
  }
}
