import { isDeepStrictEqual } from 'node:util';
import type { Resource, RowModel } from '../../model/resource.js';
import type { Order } from './join-stages.js';
import type { DriverOptions } from './query-middleware.js';

/** An order that is total, with the stages that make it so and those that tidy up after it. */
export interface TotalOrder {
  readonly order: Order;
  readonly before: readonly object[];
  readonly after: readonly object[];
}

const TIE = 'mongqlTie';

const ownCollations = new WeakMap<RowModel, Promise<Readonly<Record<string, unknown>> | undefined>>();

/**
 * Every order ends on `_id`, but under a collation the ids `aB` and `Ab` tie, and a page could end between them. A hash
 * of the id settles that, at the price of sorting without an index. There is no need where the collation is the
 * collection's own, under which its ids are unique.
 */
export async function totalOrder(
  model: RowModel,
  { key }: Resource,
  order: Order,
  { collation }: DriverOptions,
): Promise<TotalOrder> {
  const last = order.findIndex(([path]) => path === '_id');
  const holdsText = ['String', 'MixedId'].includes(key.type.storage.instance);
  if (!collation || !holdsText || last < 0 || (await isOwnCollation(model, collation)))
    return { order, before: [], after: [] };
  return {
    order: [...order.slice(0, last + 1), [TIE, order[last]?.[1] ?? 1]],
    before: [{ $set: { [TIE]: { $toHashedIndexKey: '$_id' } } }],
    after: [{ $unset: TIE }],
  };
}

async function isOwnCollation(model: RowModel, collation: object): Promise<boolean> {
  let known = ownCollations.get(model);
  if (!known) {
    known = model.collection.options().then(
      (options) => options.collation as Record<string, unknown> | undefined,
      // The collection is not there yet, or may not be listed. The hash is right either way.
      () => undefined,
    );
    ownCollations.set(model, known);
  }
  const own = await known;
  // MongoDB lists every setting, and 3 is the strength of a collation that gives none.
  return Object.entries({ strength: 3, ...collation }).every(([name, value]) =>
    isDeepStrictEqual(own?.[name], value),
  );
}
