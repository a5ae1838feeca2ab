import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import { relationViews, type Link } from '../../model/links.js';
import type { RelationType, Resource, Row, Shape } from '../../model/resource.js';
import { fieldsAlong, innermost, listDepth } from '../../model/traverse.js';
import { idText, plainValue } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { limitExceeded, withoutDriverText } from '../errors.js';
import { compileConditions } from '../filter/client-conditions.js';
import { compileOrder } from '../filter/compile-order.js';
import type { Request } from '../request/request.js';
import { idsIn, storedAt, valueAt } from '../store/documents.js';
import type { Order } from '../store/store.js';
import { Batch, type Waits } from './batch.js';
import { loadInViews, viewsThrough, type Arguments, type FollowerFactory } from './follower.js';
import { atLeast, pageSize } from './page-size.js';

/**
 * Changes no order, since each ends on `_id`. Without it MongoDB may choose an index that has the order over the
 * foreign field's, and read the whole collection.
 */
const IN_NO_INDEX: Order[number] = ['mongqlUnindexed', 1];

/** The local values of each parent, by their text. */
type Parents = ReadonlyMap<string, readonly unknown[]>;

/** One relation with its arguments checked. */
interface Join {
  readonly request: Request;
  readonly type: RelationType;
  readonly target: Resource;
  readonly views: readonly View[];
  readonly filter: Filter;
  readonly order: Order;
  readonly skip: number;
  readonly limit: number | undefined;
}

/** Follows a populate virtual, with one read for all parents. */
export function relationFollower(
  type: RelationType,
  shape: Shape,
  view: View,
  link: Link,
  target: Resource,
): FollowerFactory {
  const possible = relationViews(type, target);
  const views = viewsThrough(link, view, type.result === 'count').filter((each) => possible.includes(each));
  // The only local field that is no path is mongoose's virtual `id`.
  const localFields = fieldsAlong(shape, type.localField);
  const localField = localFields ? type.localField : '_id';
  const localDefault = localFields?.length === 1 ? localFields[0]?.fallback : undefined;
  const fetch = type.result === 'count' ? countRelated : loadRelated;
  return (request, args) =>
    request.remember(views, JSON.stringify(args), () => {
      const join = joinOf(request, type, target, views, args);
      const batchFor = (match: Filter | undefined): Batch<readonly unknown[], unknown> =>
        request.remember(join, match ? idText(match) : '', () => {
          const bound = match ? request.doorTo(target).store.cast(match) : EVERYTHING;
          return new Batch<readonly unknown[], unknown>((parents) =>
            fetch({ ...join, filter: allOf(bound, join.filter) }, parents),
          );
        });
      const shared = typeof type.match === 'function' ? undefined : batchFor(type.match);
      return {
        follow: (parent: Row, waits: Waits): unknown => {
          const batch =
            shared ?? batchFor((type.match as (parent: Row) => Filter | undefined).call(parent, parent));
          const local = valueAt(parent, localField);
          const values = idsIn(local === undefined ? localDefault?.() : local);
          const text = values.length === 1 ? `=${idText(values[0])}` : idText(values);
          return batch.get(text, values, waits);
        },
      };
    });
}

function joinOf(
  request: Request,
  type: RelationType,
  target: Resource,
  possible: readonly View[],
  args: Arguments,
): Join {
  const views = request.doorTo(target).policy.entitled(possible);
  // Documents come in any of these views, so a client may name only what all of them have.
  const readable = views.length > 0 ? views : target.views;
  return {
    request,
    type,
    target,
    views,
    filter: compileConditions(args, target, readable),
    order: compileOrder(args, target, readable, type.sort),
    skip: atLeast(0, 'skip', args.skip) ?? type.skip ?? 0,
    limit: type.result === 'one' ? 1 : (pageSize('limit', args.limit, target.settings.limits) ?? type.limit),
  };
}

/** The foreign values to look for, and for each the parents that hold it. */
function keysOf(
  { type, target }: Join,
  parents: Parents,
): { values: unknown[]; holders: Map<string, string[]> } {
  const last = fieldsAlong(target.shape, type.foreignField)?.at(-1);
  const leaf = last && innermost(last.type);
  const values: unknown[] = [];
  const holders = new Map<string, string[]>();
  for (const [parent, locals] of parents) {
    for (const local of locals) {
      let value: unknown;
      try {
        const isTyped =
          leaf && 'storage' in leaf && (local as { _bsontype?: string })._bsontype !== leaf.storage.instance;
        value = isTyped && leaf.storage.instance !== 'Mixed' ? leaf.storage.cast(plainValue(local)) : local;
      } catch {
        continue;
      }
      if (value === null || value === undefined) continue;
      const text = idText(value);
      const known = holders.get(text);
      // A parent that holds one value twice is its holder once.
      if (known && known.at(-1) !== parent) known.push(parent);
      if (known) continue;
      holders.set(text, [parent]);
      values.push(value);
    }
  }
  return { values, holders };
}

function holdersOf(
  row: Row,
  path: string,
  holders: ReadonlyMap<string, readonly string[]>,
): Iterable<string> {
  const ids = idsIn(storedAt(row, path));
  if (ids.length === 1) return holders.get(idText(ids[0])) ?? [];
  return new Set(ids.flatMap((id) => holders.get(idText(id)) ?? []));
}

async function loadRelated(join: Join, parents: Parents): Promise<Map<string, unknown>> {
  const { request, type, target, order, skip, limit } = join;
  const { values, holders } = keysOf(join, parents);
  const { store, policy } = request.doorTo(target);
  const fetch = request.fetchFor(target, [
    type.foreignField,
    ...policy.ownerPaths,
    ...order.map(([path]) => path),
  ]);
  const rows = await loadInViews(request, target, values.length > 0 ? join.views : [], (bound, room) => {
    const related = bound.and({ [type.foreignField]: { $in: values } }, join.filter);
    if (limit === undefined)
      return store.find(related, { order: [...order, IN_NO_INDEX], limit: room }, fetch);
    return store.aggregateRows(
      related,
      fetch,
      (projection) => topOfEach(join, values, skip + limit, projection),
      room,
    );
  });

  const lists = new Map<string, Row[]>(Array.from(parents.keys(), (parent) => [parent, []]));
  for (const row of rows) {
    for (const parent of holdersOf(row, type.foreignField, holders)) lists.get(parent)?.push(row);
  }
  const { rows: most } = target.settings.limits;
  return new Map(
    Array.from(lists, ([parent, all]) => {
      const list = all.slice(skip, limit === undefined ? undefined : skip + limit);
      if (list.length > most)
        throw limitExceeded(
          `A relation may hold ${most} documents at most. Page it with "limit" and "skip".`,
        );
      return [parent, type.result === 'one' ? (list[0] ?? null) : list];
    }),
  );
}

/**
 * The first `count` documents for each value, all in one order. A parent may also meet documents that are there for
 * another's sake, but only after its own first `count`.
 */
function topOfEach(
  { type, target, order }: Join,
  values: readonly unknown[],
  count: number,
  projection: object | undefined,
): object[] {
  const lists = (fieldsAlong(target.shape, type.foreignField) ?? []).reduce(
    (sum, field) => sum + listDepth(field.type),
    0,
  );
  const sortBy = new Map(order.map(([path, direction]) => [`row.${path}`, direction]));
  const unwind = Array.from({ length: lists }, () => ({ $unwind: '$key' }));
  const once = (id: unknown): object[] =>
    lists > 0 ? [{ $group: { _id: id, key: { $first: '$key' }, row: { $first: '$row' } } }] : [];
  return [
    ...(projection ? [{ $project: projection }] : []),
    { $project: { key: `$${type.foreignField}`, row: '$$ROOT' } },
    ...(lists > 0 ? [...unwind, { $match: { key: { $in: values } } }] : []),
    ...once({ key: '$key', id: '$_id' }),
    { $group: { _id: '$key', row: { $topN: { n: Math.min(count, 2 ** 31 - 1), sortBy, output: '$row' } } } },
    { $unwind: '$row' },
    ...once('$row._id'),
    { $sort: sortBy },
    { $replaceWith: '$row' },
  ];
}

async function countRelated(join: Join, parents: Parents): Promise<Map<string, unknown>> {
  const { request, type, target, views } = join;
  const { values, holders } = keysOf(join, parents);
  const counts = new Map(Array.from(parents.keys(), (parent) => [parent, 0]));
  if (values.length === 0 || views.length === 0) return counts;
  const { policy, store } = request.doorTo(target);
  try {
    const related = (await policy.boundOfAny(views)).and(
      { [type.foreignField]: { $in: values } },
      join.filter,
    );
    for (const group of await request.budget.load(target, (room) =>
      store.countBy(related, type.foreignField, room),
    )) {
      for (const parent of holdersOf(group, '_id', holders))
        counts.set(parent, (counts.get(parent) ?? 0) + Number(group.count));
    }
    return counts;
  } catch (error) {
    throw withoutDriverText(error);
  }
}
