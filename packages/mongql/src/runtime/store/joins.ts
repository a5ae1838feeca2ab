import type { Filter } from '../../config/options.js';
import type { Resource, RowModel } from '../../model/resource.js';
import { allOf } from '../conditions.js';
import type { Bound } from '../policy/bound.js';
import { shaping } from './facts.js';
import { totalOrder } from './id-ties.js';
import { countsOfEach, ranksOfEach, topOfEach, type Holding, type Order } from './join-stages.js';
import type { DriverOptions } from './query-middleware.js';
import type { Fetch, Found, Reads } from './reads.js';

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

/** The reads that answer a relation for all of its parents at once. */
export class Joins {
  constructor(
    private readonly model: RowModel,
    private readonly resource: Resource,
    private readonly reads: Reads,
  ) {}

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
      const total = await totalOrder(this.model, this.resource, order, options);
      // A test may look at any path, and is made only on the documents that are served.
      const isTested = Boolean(fetch.tests?.length);
      const pipeline = [
        { $match: allOf(filter, held(holding), bound.filter) },
        ...(projection && !isTested ? [{ $project: projection }] : []),
        ...total.before,
        ...topOfEach(holding, total.order, count),
        ...total.after,
        ...(isTested ? shaping(fetch.tests, projection) : []),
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
      const total = await totalOrder(this.model, this.resource, order, options);
      return [...total.before, ...ranksOfEach(holding, total.order, from, to)];
    };
    return (await this.reads.aggregate(bound.and(held(holding)), stages, limit)) as object[] as Rank[];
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
}

export function held({ path, values }: Holding): Filter {
  return { [path]: { $in: values } };
}
