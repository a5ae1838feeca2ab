import { isDeepStrictEqual } from 'node:util';
import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Resource, Row, RowModel } from '../../model/resource.js';
import { EVERYTHING, NOTHING, allOf } from '../conditions.js';
import { badInput } from '../errors.js';
import { idSetOf, isAmong, isExactly } from '../ids.js';
import type { Bound } from '../policy/bound.js';
import type { Permit } from '../policy/permit.js';
import type { Facts, Questions, Source } from '../policy/source.js';
import { castConstantFilter, castFilter } from './cast-filter.js';
import { STORED, asDocument, isHydrated, valueAt } from './documents.js';
import { factsOf, testStages, verdictKeys } from './facts.js';
import { groupStages, storedPathOf, type Grouping } from './group-stages.js';
import { totalOrder, type TotalOrder } from './id-ties.js';
import { insertDocument } from './insert-document.js';
import {
  countsOfEach,
  eachDistinct,
  ranksOfEach,
  topOfEach,
  type Holding,
  type Order,
} from './join-stages.js';
import { LoadedDocument } from './loaded-document.js';
import { hasPopulatedMap } from './population.js';
import { isExcluded, isLeftOut, keeping, type Projection } from './projection.js';
import { readTraitsOf, type DriverOptions } from './query-middleware.js';
import { IDS_ONLY, Reads, WHOLE_DOCUMENTS, asking, type Added, type Fetch, type Found } from './reads.js';
import { textPathsOf } from './text-index.js';

/**
 * A path to end an order on. It changes none, since each ends on `_id` before that. Without it MongoDB may choose an
 * index that has the order over one that has the condition, and read the whole collection.
 */
export const NO_INDEX = 'mongqlUnindexed';

/** A path to start an order on, which holds how well a document matches a search. */
export const SCORE = 'mongqlScore';

export interface Slice {
  /** Conditions on the values that it is sorted by. */
  readonly position?: Filter;
  readonly order?: Order;
  readonly skip?: number;
  readonly limit: number;
  /** Cursors will be made of the values that it is sorted by. */
  readonly showsOrder?: true;
}

/** One document by its place among those that hold a value. */
export interface Rank {
  readonly value: unknown;
  readonly id: unknown;
}

export interface Tally {
  /** One value, or a list of them. */
  readonly values: unknown;
  readonly count: number;
}

/**
 * Every read and write of a resource's collection. A read takes a `Bound` and a write a `Permit`, which only the policy
 * can make. Each is also bounded by the schema's query middleware, and a read by `timeMs`.
 */
export class Store implements Source {
  private readonly reads: Reads;

  /** `isFresh` is for a request that writes, which must not go by a secondary's stale copy. */
  constructor(
    readonly model: RowModel,
    private readonly resource: Resource,
    private readonly session: ClientSession | undefined,
    isFresh: boolean,
  ) {
    this.reads = new Reads(model, resource, session, isFresh);
  }

  /** Whether `post` middleware may take documents out of what a read gives. */
  get mayDropRows(): boolean {
    return readTraitsOf(this.model).hydrates;
  }

  cast(filter: Filter): Filter {
    return castFilter(this.model, filter);
  }

  castConstant(filter: Filter): Filter {
    return castConstantFilter(this.model, filter);
  }

  find(
    bound: Bound,
    { order, skip, limit, showsOrder, position = EVERYTHING }: Slice,
    fetch: Fetch,
  ): Promise<Found> {
    return this.reads.rows('find', fetch, async ({ filter, options, selected }, projection) => {
      const isHidden = showsOrder ? isLeftOut : isExcluded;
      if (
        selected &&
        order?.some(([path]) => path !== NO_INDEX && path !== SCORE && isHidden(selected, path))
      )
        throw badInput('A field of this order cannot be sorted by.');
      const total = order && (await this.totalOrder(order, options));
      const isScored = order?.[0]?.[0] === SCORE;
      const match = allOf(filter, bound.filter, isScored ? EVERYTHING : position);
      if (isScored || total?.before.length || fetch.tests?.length) {
        const scored = isScored ? [{ $set: { [SCORE]: { $meta: 'textScore' } } }, { $match: position }] : [];
        const sorted = total ? [...total.before, { $sort: new Map(total.order) }] : [];
        const rest = [
          { $skip: skip ?? 0 },
          { $limit: limit },
          ...(total?.after ?? []),
          ...shaping(fetch, projection),
        ];
        return this.reads.commands.aggregate(
          [{ $match: match }, ...scored, ...sorted, ...rest],
          limit,
          options,
        );
      }
      // One batch holds the whole answer, so that a read is one round trip.
      const slice = { projection, sort: order && new Map(order), skip, limit, batchSize: limit + 1 };
      return this.reads.commands.find(match, { ...options, ...slice });
    });
  }

  /** Like `find`, under `findOne` middleware as well. */
  async findOne(bound: Bound, fetch: Fetch): Promise<Row | undefined> {
    return (await this.readOne(bound, fetch))?.row;
  }

  /** The ids of the documents in a bound. No document is read, so no `post` middleware sees one. */
  async findIds(bound: Bound, limit: number): Promise<unknown[]> {
    return (await this.aggregate(bound, () => [{ $project: { _id: 1 } }], limit)).map(({ _id }) => _id);
  }

  async findFacts(bound: Bound, questions: Questions, most: number): Promise<Facts[] | undefined> {
    const { rows, stored } = await this.find(bound, { limit: most + 1 }, asking(IDS_ONLY, questions));
    return stored.length > most ? undefined : rows.map(factsOf);
  }

  /** The values that the documents in a bound hold at a path, out of `lists` lists, or nothing when there are more than `most`. */
  async findValues(bound: Bound, path: string, lists: number, most: number): Promise<unknown[] | undefined> {
    if (readTraitsOf(this.model).dropsRows)
      return (await this.findFacts(bound, { paths: [path], tests: [] }, most))?.flatMap((facts) =>
        facts.idsAt(path),
      );
    const found = await this.aggregate(bound, () => eachDistinct(path, lists), most + 1);
    return found.length > most ? undefined : found.map(({ value }) => value);
  }

  /** A bound less the documents that `post` middleware takes out of a list, or nothing when there are more than `most` to ask it about. */
  async asServed(bound: Bound, most: number): Promise<Bound | undefined> {
    if (!readTraitsOf(this.model).dropsRows) return bound;
    const ids = await this.findValues(bound, '_id', 0, most);
    return ids && bound.and({ _id: isAmong(idSetOf(this.resource, this.resource.key.type.storage, ids)) });
  }

  /** The groups of a statistic, and `limit` at most. */
  async findGroups(bound: Bound, grouping: Grouping, limit: number): Promise<Row[]> {
    await this.refuseUnselected(
      [...grouping.keys, ...grouping.figures].map(({ fields }) => storedPathOf(fields)),
    );
    return this.aggregate(bound, () => groupStages(grouping), limit);
  }

  /** The paths that a search looks at. They are the built index's, which mongoose does not change when the schema's does. */
  async searchedPaths(): Promise<readonly string[]> {
    const paths = await textPathsOf(this.model);
    await this.refuseUnselected(paths);
    return paths;
  }

  /** The facts of a document that is not stored yet. The pipeline reads none, and has the collection's collation. */
  async judge(document: Row, tests: readonly Filter[]): Promise<Facts> {
    if (tests.length === 0) return factsOf(document);
    const one = [
      { $match: NOTHING },
      { $facet: { none: [{ $count: 'n' }] } },
      { $replaceWith: { $literal: document } },
    ];
    const { options } = await this.reads.addedToFind();
    const judged = await this.reads.commands.aggregate([...one, ...testStages(tests)], 1, options);
    return factsOf(this.reads.decode(judged, { tests })[0] ?? {});
  }

  /**
   * A key's filter as one that means under the schema's collation what it means under its index's. That may take a read.
   * A write gives the key's `paths`, so that the filter stops matching when they change.
   */
  async underCollation(
    bound: Bound,
    key: Filter,
    collation: object | undefined,
    paths: readonly string[] = [],
  ): Promise<Filter> {
    if (!collation) return key;
    const { commands } = this.reads;
    const { filter, options } = await this.reads.addedToFind();
    if (isDeepStrictEqual(options.collation, collation)) return key;
    const projection = Object.fromEntries(['_id', ...paths].map((path) => [path, 1]));
    const own = { ...options, collation, projection };
    const [row] = commands.decode(await commands.findOne(allOf(filter, bound.filter, key), own));
    if (!row) return NOTHING;
    return allOf(
      { _id: isExactly(row._id) },
      ...paths.map((path) => ({ [path]: { $eq: valueAt(row, path) } })),
    );
  }

  /** The first `count` documents for each value, and `limit` at most in all. */
  findTop(
    bound: Bound,
    holding: Holding,
    order: Order,
    count: number,
    limit: number,
    fetch: Fetch,
  ): Promise<Found> {
    return this.reads.rows('find', fetch, async ({ filter, options }, projection) => {
      const total = await this.totalOrder(order, options);
      // A test may look at any path, and is made only on the documents that are served.
      const isTested = Boolean(fetch.tests?.length);
      const pipeline = [
        { $match: allOf(filter, held(holding), bound.filter) },
        ...(projection && !isTested ? [{ $project: projection }] : []),
        ...total.before,
        ...topOfEach(holding, total.order, count),
        ...total.after,
        ...(isTested ? shaping(fetch, projection) : []),
      ];
      return this.reads.commands.aggregate(pipeline, limit, options);
    });
  }

  /** The ids from position `from` to `to` for each value, and `limit` at most in all. */
  async findRanks(
    bound: Bound,
    holding: Holding,
    order: Order,
    [from, to]: readonly [number, number],
    limit: number,
  ): Promise<Rank[]> {
    const stages = async (options: DriverOptions): Promise<object[]> => {
      const total = await this.totalOrder(order, options);
      return [...total.before, ...ranksOfEach(holding, total.order, from, to)];
    };
    return (await this.aggregate(bound.and(held(holding)), stages, limit)) as object[] as Rank[];
  }

  async count(bound: Bound): Promise<number> {
    return (await this.reads.count((filters, options) =>
      this.reads.commands.count(allOf(...filters, bound.filter), options),
    )) as number;
  }

  /** How many documents hold each value, or with `oneByOne` off each set of them. */
  async countEach(bound: Bound, holding: Holding, oneByOne: boolean, limit: number): Promise<Tally[]> {
    const { commands } = this.reads;
    let tallies: Tally[] = [];
    await this.reads.count(async (filters, options) => {
      const match = { $match: allOf(...filters, held(holding), bound.filter) };
      const groups = commands.decode(
        await commands.aggregate([match, ...countsOfEach(holding, oneByOne)], limit, options),
      );
      tallies = groups.map(({ values, count }) => ({ values, count: Number(count) }));
      return tallies.reduce((sum, { count }) => sum + count, 0);
    });
    return tallies;
  }

  /** Reads a document whole, to update or delete it. */
  async load(bound: Bound, { tests }: Questions): Promise<LoadedDocument | undefined> {
    const read = await this.readOne(bound, { ...WHOLE_DOCUMENTS, forWrite: true, tests });
    if (!read) return undefined;
    const { row, bytes, added } = read;
    const decode = (): Row => this.reads.decode([bytes], { tests })[0] ?? {};
    // A save would store what `post('find')` did to the document, and the app's own `findById` never runs that.
    const isAsStored = isHydrated(row) && row[STORED] && !readTraitsOf(this.model).changesListsOnly;
    const document = isAsStored && !hasPopulatedMap(row) ? row : this.reads.hydrate(decode());
    asDocument(document).depopulate();
    if (this.session) asDocument(document).$session(this.session);
    return new LoadedDocument(this.model, { document, served: row, stored: decode(), bytes, added });
  }

  /** A document after its write, where middleware makes a read give something else than what was saved. */
  async readAgain(permit: Permit, id: unknown, after: 'created' | 'updated'): Promise<Row | undefined> {
    const { decodes, changesListsOnly } = readTraitsOf(this.model);
    if (!decodes && !(changesListsOnly && after === 'updated')) return undefined;
    const row = await this.findOne(permit.resultBound(id), { ...WHOLE_DOCUMENTS, forWrite: true });
    if (row && this.session && isHydrated(row)) asDocument(row).$session(this.session);
    return row;
  }

  /** A mongoose document of a lean one that the user's code gave. */
  hydrate(row: Row): Row {
    return this.reads.hydrate(row);
  }

  /** A document that is not stored yet. */
  build(values: object): Row {
    const document = new this.model(values);
    if (this.session) document.$session(this.session);
    return document as object as Row;
  }

  /** The permit is there to be asked for: a new document has nothing to match. */
  insert(_permit: Permit, document: Row): Promise<void> {
    return insertDocument(document);
  }

  /** What middleware leaves out of documents stays out of other answers too. */
  private async refuseUnselected(paths: readonly string[]): Promise<void> {
    const { selected } = await this.reads.addedToFind();
    if (selected && paths.some((path) => isLeftOut(selected, path)))
      throw badInput('A field that this needs cannot be read.');
  }

  private totalOrder(order: Order, options: DriverOptions): Promise<TotalOrder> {
    return totalOrder(this.model, this.resource, order, options);
  }

  private async aggregate(
    bound: Bound,
    stages: (options: DriverOptions) => object[] | Promise<object[]>,
    limit: number,
  ): Promise<Row[]> {
    const { commands } = this.reads;
    const { filter, options } = await this.reads.addedToFind();
    return commands.decode(
      await commands.aggregate(
        [{ $match: allOf(filter, bound.filter) }, ...(await stages(options))],
        limit,
        options,
      ),
    );
  }

  private async readOne(
    bound: Bound,
    fetch: Fetch,
  ): Promise<{ row: Row; bytes: Buffer; added: Added } | undefined> {
    const { reads } = this;
    const isIntercepted = readTraitsOf(this.model).intercepts.findOne;
    const ofFind = isIntercepted ? await reads.addedToFind() : { filter: EVERYTHING, options: {} };
    let sent: { bytes: Buffer; added: Added } | undefined;
    const { rows } = await reads.rows(isIntercepted ? 'findOne' : 'find', fetch, async (own, projection) => {
      const added = {
        filter: allOf(own.filter, ofFind.filter),
        options: { ...ofFind.options, ...own.options },
      };
      const filter = allOf(added.filter, bound.filter);
      const found = fetch.tests?.length
        ? await reads.commands.aggregate(
            [{ $match: filter }, { $limit: 1 }, ...shaping(fetch, projection)],
            1,
            added.options,
          )
        : await reads.commands.findOne(filter, { projection, ...added.options });
      sent = found[0] && { bytes: found[0], added };
      return found;
    });
    const [row] = rows;
    return row && sent && { row, ...sent };
  }
}

/** The last stages of a read: the verdicts that it asks for, and then its projection. */
function shaping({ tests = [] }: Fetch, projection: Projection | undefined): object[] {
  return [
    ...testStages(tests),
    ...(projection ? [{ $project: keeping(projection, verdictKeys(tests)) }] : []),
  ];
}

export function held({ path, values }: Holding): Filter {
  return { [path]: { $in: values } };
}
