import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { limitExceeded } from '../errors.js';
import { storedAt } from '../store/documents.js';
import { idsIn } from '../store/population.js';
import { held } from '../store/joins.js';
import type { Found } from '../store/reads.js';
import { NO_INDEX } from '../store/store.js';
import { keysOf, type Join, type Keys, type Parents } from './join.js';
import { FACE, TargetReader } from './target-reader.js';

type Lists<Item> = Map<string, Item[]>;

/** The documents of a relation for each parent. The reads that it takes depend on the query, and not on the parents. */
export async function loadRelated(join: Join, parents: Parents): Promise<Map<string, unknown>> {
  const { reach, type } = join;
  const keys = keysOf(join, parents);
  const lists =
    keys.holding.values.length > 0 && reach.views.length > 0
      ? await TargetReader.run(join, (reader) => readLists(reader, join, keys))
      : undefined;
  return new Map(
    Array.from(parents.keys(), (parent) => {
      const list = lists?.get(parent) ?? [];
      return [parent, type.result === 'one' ? (list[0] ?? null) : list];
    }),
  );
}

/** Each way gives `undefined` where it cannot be sure of the answer, and the next takes over. */
async function readLists(reader: TargetReader, join: Join, keys: Keys): Promise<Lists<Row>> {
  const { skip, limit, isFromList } = join;
  const wastesLittle = limit !== undefined && skip <= limit && !isFromList && keys.holding.lists === 0;
  return (
    (wastesLittle ? await readTop(reader, join, keys, skip + limit) : undefined) ??
    (limit !== undefined || skip > 0 ? await readByRank(reader, join, keys) : undefined) ??
    readAll(reader, join, keys)
  );
}

async function readAll(reader: TargetReader, join: Join, keys: Keys): Promise<Lists<Row>> {
  const slice = { order: [...join.order, [NO_INDEX, 1] as const], limit: reader.room };
  const bound = reader.bound.and(held(keys.holding), join.filter);
  const { rows, stored } = await reader.door.store.find(bound, slice, reader.fetch([keys.holding.path]));
  reader.count(stored.length);
  await reader.assignFaces(rows);
  return shareRows(rows, join, keys);
}

/** One read of the first documents for each value, the skipped ones too. */
async function readTop(
  reader: TargetReader,
  join: Join,
  keys: Keys,
  count: number,
): Promise<Lists<Row> | undefined> {
  const { room } = reader;
  const fetch = reader.fetch([keys.holding.path, ...join.order.map(([path]) => path)]);
  const found = await reader.door.store.joins.findTop(
    reader.bound.and(join.filter),
    keys.holding,
    join.order,
    count,
    room,
    fetch,
  );
  if (found.stored.length === room || isShort(found)) return undefined;
  await reader.assignFaces(found.rows);
  const lists = shareRows(found.rows, join, keys);
  reader.count(new Set([...lists.values()].flat()).size);
  return lists;
}

/** One read of ids, and one of just the documents that will be served. */
async function readByRank(reader: TargetReader, join: Join, keys: Keys): Promise<Lists<Row> | undefined> {
  const { request, target, skip, limit = target.settings.limits.rows + 1 } = join;
  const bound = reader.bound.and(join.filter);
  const from = keys.areSingle ? skip : 0;
  const room = request.budget.roomForIds(target);
  const ranks = await reader.door.store.joins.findRanks(
    bound,
    keys.holding,
    join.order,
    [from, skip + limit],
    room,
  );
  request.budget.passOver(ranks.length, target);
  const ids = new Map<string, unknown>();
  const entries = ranks.map(({ value, id }) => {
    const text = idText(id);
    ids.set(text, id);
    return [idText(value), text] as const;
  });
  const lists = share(entries, { ...join, skip: skip - from, limit }, keys);
  const wanted = [...new Set([...lists.values()].flat())];
  const rows = await reader.byIds(
    wanted.map((text) => ids.get(text)),
    bound,
  );
  if (reader.door.store.hasResultMiddleware && wanted.some((text) => !rows.has(text))) return undefined;
  return new Map(
    Array.from(lists, ([parent, list]) => [
      parent,
      list.map((text) => rows.get(text)).filter((row) => row !== undefined),
    ]),
  );
}

/** Whether `post` middleware dropped a document, whose place the next one should take. */
function isShort({ rows, stored }: Found): boolean {
  return rows.length < stored.length;
}

function shareRows(rows: readonly Row[], join: Join, keys: Keys): Lists<Row> {
  const entries: [string, Row][] = [];
  for (const row of rows) {
    if (!row[FACE]) continue;
    const value = storedAt(row, keys.holding.path);
    if (Array.isArray(value)) for (const key of new Set(idsIn(value).map(idText))) entries.push([key, row]);
    else entries.push([idText(value ?? null), row]);
  }
  return share(entries, join, keys);
}

/** Gives each parent its slice of the items, which come in the join's order, each with a key that it holds. */
function share<Item>(
  entries: readonly (readonly [string, Item])[],
  join: Join,
  { byParent }: Keys,
): Lists<Item> {
  const { request, target, skip, limit, followsList } = join;
  const { rows: most } = target.settings.limits;
  const end = skip + Math.min(limit ?? Infinity, most + 1);
  const byKey = new Map<string, Item[]>();
  for (const [key, item] of entries) if (!byKey.get(key)?.push(item)) byKey.set(key, [item]);
  let places: Map<Item, number> | undefined;
  const placeOf = (item: Item): number =>
    (places ??= new Map(entries.map(([, each], place) => [each, place]))).get(item) ?? 0;

  const lists = new Map<string, Item[]>();
  let total = 0;
  for (const [parent, keys] of byParent) {
    const found = keys.map((key) => byKey.get(key)).filter((items) => items !== undefined);
    let all = found[0] ?? [];
    if (found.length > 1) {
      // No more than `end` of each key can matter.
      all = [...new Set(found.flatMap((items) => items.slice(0, end)))];
      if (!followsList) all.sort((a, b) => placeOf(a) - placeOf(b));
      request.budget.passOver(Math.min(skip, all.length), target);
    }
    const list = all.slice(skip, end);
    if (list.length > most)
      throw limitExceeded(`A relation may hold ${most} documents at most. Page it with "limit" and "skip".`);
    request.budget.check((total += list.length), target);
    lists.set(parent, list);
  }
  return lists;
}
