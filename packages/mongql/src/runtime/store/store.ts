import { isDeepStrictEqual } from 'node:util';
import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Resource, Row, RowModel } from '../../model/resource.js';
import { EVERYTHING, NOTHING, allOf } from '../conditions.js';
import { badInput } from '../errors.js';
import { idSetOf, isAmong, isExactly } from '../ids.js';
import { merged } from '../merged.js';
import type { Bound } from '../policy/bound.js';
import type { Permit } from '../policy/permit.js';
import type { Facts, Questions, Source } from '../policy/source.js';
import { Answers } from './answers.js';
import { castConstantFilter, castFilter } from './cast-filter.js';
import { STORED, asDocument, isHydrated, valueAt } from './documents.js';
import { factsOf, literalStages, shaping, testStages } from './facts.js';
import { totalOrder } from './id-ties.js';
import type { Image } from './image.js';
import { insertDocument } from './insert-document.js';
import { eachDistinct, type Order } from './join-stages.js';
import { Joins } from './joins.js';
import { LoadedDocument } from './loaded-document.js';
import { depopulateAndFindMasks } from './masks.js';
import { hasPopulatedMap } from './population.js';
import { isExcluded, isLeftOut } from './projection.js';
import { readTraitsOf } from './query-middleware.js';
import { IDS_ONLY, Reads, WHOLE_DOCUMENTS, asking, type Added, type Fetch, type Found } from './reads.js';
import { Summaries } from './summaries.js';

/**
 * A path to end an order on. It changes none, since each ends on `_id` before that. Without it MongoDB may choose an
 * index that has the order over one that has the condition, and read the whole collection.
 */
export const NO_INDEX = 'mongqlUnindexed';

/** A path to start an order on, which holds how well a document matches a search. */
export const SCORE = 'mongqlScore';

const TO_WRITE: Fetch = { ...WHOLE_DOCUMENTS, forWrite: true };

export interface Slice {
  /** Conditions on the values that it is sorted by. */
  readonly position?: Filter;
  readonly order?: Order;
  readonly skip?: number;
  readonly limit: number;
  /** Cursors will be made of the values that it is sorted by. */
  readonly showsOrder?: true;
}

/**
 * Every read and write of a resource's collection. A read takes a `Bound` and a write a `Permit`, which only the policy
 * can make. Each is also bounded by the schema's query middleware, and a read by `timeMs`.
 */
export class Store implements Source {
  readonly joins: Joins;
  readonly summaries: Summaries;
  private readonly reads: Reads;

  /** `isFresh` is for a request that writes, which must not go by a secondary's stale copy. */
  constructor(
    readonly model: RowModel,
    private readonly resource: Resource,
    private readonly session: ClientSession | undefined,
    isFresh: boolean,
    image?: Image,
  ) {
    this.reads = new Reads(model, resource, session, isFresh, image?.collection);
    this.joins = new Joins(model, resource, this.reads);
    this.summaries = new Summaries(model, this.reads);
  }

  get answers(): Answers {
    return new Answers(this.model, this.reads);
  }

  /** The same collection as though it held nothing but one image of a document. */
  at(image: Image): Store {
    return new Store(this.model, this.resource, undefined, true, image);
  }

  /** Whether middleware gets the documents that a read gives, and so may change or drop them. */
  get hasResultMiddleware(): boolean {
    return readTraitsOf(this.model).hydrates;
  }

  /** Whether the schema or its middleware has text compared under a collation. */
  async isCollated(): Promise<boolean> {
    return (
      readTraitsOf(this.model).intercepts.findOne || 'collation' in (await this.reads.addedTo('find')).options
    );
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
      const total = order && (await totalOrder(this.model, this.resource, order, options));
      const isScored = order?.[0]?.[0] === SCORE;
      const match = allOf(filter, bound.filter, isScored ? EVERYTHING : position);
      if (isScored || total?.before.length || fetch.tests?.length) {
        const scored = isScored ? [{ $set: { [SCORE]: { $meta: 'textScore' } } }, { $match: position }] : [];
        const sorted = total ? [...total.before, { $sort: new Map(total.order) }] : [];
        const rest = [
          { $skip: skip ?? 0 },
          { $limit: limit },
          ...(total?.after ?? []),
          ...shaping(fetch.tests, projection),
        ];
        return this.reads.commands.aggregate(
          [{ $match: match }, ...scored, ...sorted, ...rest],
          limit,
          options,
        );
      }
      // One batch holds the whole answer, so that a read is one round trip.
      const slice = { projection, sort: order && new Map(order), skip, limit, batchSize: limit + 1 };
      return this.reads.commands.find(match, merged(options, slice));
    });
  }

  /** Like `find`, under `findOne` middleware as well. */
  async findOne(bound: Bound, fetch: Fetch): Promise<Row | undefined> {
    return (await this.readOne(bound, fetch))?.row;
  }

  /** The ids of the documents in a bound. No document is read, so no `post` middleware sees one. */
  async findIds(bound: Bound, limit: number): Promise<unknown[]> {
    return (await this.reads.aggregate(bound, () => [{ $project: { _id: 1 } }], limit)).map(({ _id }) => _id);
  }

  async findFacts(bound: Bound, questions: Questions, most: number): Promise<Facts[] | undefined> {
    const { rows, stored } = await this.find(bound, { limit: most + 1 }, asking(IDS_ONLY, questions));
    return stored.length > most ? undefined : rows.map((row) => factsOf(row));
  }

  /** The values that the documents in a bound hold at a path, out of `lists` lists, or nothing when there are more than `most`. */
  async findValues(bound: Bound, path: string, lists: number, most: number): Promise<unknown[] | undefined> {
    if (readTraitsOf(this.model).dropsRows)
      return (await this.findFacts(bound, { paths: [path], tests: [] }, most))?.flatMap((facts) =>
        facts.idsAt(path),
      );
    const found = await this.reads.aggregate(bound, () => eachDistinct(path, lists), most + 1);
    return found.length > most ? undefined : found.map(({ value }) => value);
  }

  /** A bound less the documents that `post` middleware takes out of a list, or nothing when there are more than `most` to ask it about. */
  async asServed(bound: Bound, most: number): Promise<Bound | undefined> {
    if (!readTraitsOf(this.model).dropsRows) return bound;
    const ids = await this.findValues(bound, '_id', 0, most);
    return ids && bound.and({ _id: isAmong(idSetOf(this.resource, this.resource.key.type.storage, ids)) });
  }

  /** Those of these filters that some document in a bound matches. */
  async testsMatched(bound: Bound, tests: readonly Filter[]): Promise<Filter[]> {
    const found = await Promise.all(tests.map((test) => this.findIds(bound.and(test), 1)));
    return tests.filter((_, index) => found[index]?.length);
  }

  /** The facts of a document that is not stored yet. */
  async judge(document: Row, tests: readonly Filter[]): Promise<Facts> {
    if (tests.length === 0) return factsOf(document);
    const { options } = await this.reads.addedTo('find');
    const judged = await this.reads.commands.aggregate(
      [...literalStages(document), ...testStages(tests)],
      1,
      options,
    );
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
    const { filter, options } = await this.reads.addedTo('find');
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

  async count(bound: Bound): Promise<number> {
    return (await this.reads.count((filters, options) =>
      this.reads.commands.count(allOf(...filters, bound.filter), options),
    )) as number;
  }

  /** Reads a document whole, to update or delete it. */
  async load(bound: Bound, { tests }: Questions): Promise<LoadedDocument | undefined> {
    const read = await this.readOne(bound, merged(TO_WRITE, { tests }));
    if (!read) return undefined;
    const { row, bytes, added } = read;
    const decode = (): Row => this.reads.decode([bytes], { tests })[0] ?? {};
    // A save would store what `post('find')` did to the document, and the app's own `findById` never runs that.
    const isAsStored = isHydrated(row) && row[STORED] && !readTraitsOf(this.model).changesListsOnly;
    const document = isAsStored && !hasPopulatedMap(row) ? row : this.reads.hydrate(decode());
    const masks = depopulateAndFindMasks(document);
    if (this.session) asDocument(document).$session(this.session);
    return new LoadedDocument(this.model, { document, served: row, stored: decode(), bytes, added, masks });
  }

  /** A document after its write, where middleware makes a read give something else than what was saved. */
  async readAgain(permit: Permit, id: unknown, after: 'created' | 'updated'): Promise<Row | undefined> {
    const { decodes, changesListsOnly } = readTraitsOf(this.model);
    if (!decodes && !(changesListsOnly && after === 'updated')) return undefined;
    const row = await this.findOne(permit.resultBound(id), TO_WRITE);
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

  private async readOne(
    bound: Bound,
    fetch: Fetch,
  ): Promise<{ row: Row; bytes: Buffer; added: Added } | undefined> {
    const { reads } = this;
    const isIntercepted = readTraitsOf(this.model).intercepts.findOne;
    const ofFind = isIntercepted ? await reads.addedTo('find') : undefined;
    let sent: { bytes: Buffer; added: Added } | undefined;
    const { rows } = await reads.rows(isIntercepted ? 'findOne' : 'find', fetch, async (own, projection) => {
      const added = {
        filter: allOf(own.filter, ofFind?.filter ?? EVERYTHING),
        options: ofFind ? merged(ofFind.options, own.options) : own.options,
      };
      const filter = allOf(added.filter, bound.filter);
      const found = fetch.tests?.length
        ? await reads.commands.aggregate(
            [{ $match: filter }, { $limit: 1 }, ...shaping(fetch.tests, projection)],
            1,
            added.options,
          )
        : await reads.commands.findOne(filter, merged({ projection }, added.options));
      sent = found[0] && { bytes: found[0], added };
      return found;
    });
    const [row] = rows;
    return row && sent && { row, bytes: sent.bytes, added: sent.added };
  }
}
