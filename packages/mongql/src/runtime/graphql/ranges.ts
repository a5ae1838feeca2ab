import type { QueryField, Row } from '../../model/resource.js';
import { rethrowMasked } from '../database-errors.js';
import { compileKey, readKey, rolesOfKey } from '../filter/compile-key.js';
import { compileOrder } from '../filter/compile-order.js';
import { DEFAULT_PAGE_SIZE, atLeast, pageSize } from '../read/page-size.js';
import { ViewReader } from '../read/view-reader.js';
import { readConnection } from './connection.js';
import { Later, once } from './later.js';
import { serve, type RootRead } from './root-read.js';
import { readStats } from './stats.js';

export const RANGE_READERS: Readonly<Record<QueryField['range'], (read: RootRead) => Promise<unknown>>> = {
  all: readList,
  filtered: readList,
  paginated: readPage,
  id: readById,
  cursor: readConnection,
  key: readByKey,
  viewer: readViewer,
  stats: readStats,
};

async function readList(read: RootRead): Promise<unknown> {
  const { request, resource, query, args } = read;
  const reader = await ViewReader.open(request, resource, query, args);
  const order = compileOrder(args, resource, reader.clearance);
  if (query.part === 'count') return reader.count();
  const rows = await reader.findAll({ order }, request.fetchFor(resource));
  return serve(read, rows, []);
}

async function readById(read: RootRead): Promise<Row | undefined> {
  const { request, resource, query, args } = read;
  const reader = await ViewReader.open(request, resource, query, {});
  return serveOne(read, await reader.findById(args.id ?? '', request.fetchFor(resource)));
}

async function readByKey(read: RootRead): Promise<Row | undefined> {
  const { request, resource, query, args } = read;
  const given = readKey(resource, args.by, 'by');
  const reader = await ViewReader.open(request, resource, query, { as: rolesOfKey(given)[0]?.[0] });
  const fetch = request.fetchFor(resource);
  if (!given.key) return serveOne(read, await reader.findById(given.id, fetch));
  const filter = compileKey(resource, given.key, given.values, reader.clearance);
  const found = await request
    .doorTo(resource)
    .store.underCollation(reader.bound, filter, given.key.collation)
    .catch(rethrowMasked);
  return serveOne(read, await reader.findOne(found, fetch));
}

async function readViewer(read: RootRead): Promise<Row | undefined> {
  const { request, resource, query } = read;
  const { policy } = request.doorTo(resource);
  if (!policy.isSignedIn) return undefined;
  const reader = await ViewReader.open(request, resource, query, {});
  return serveOne(read, await reader.findOne(policy.isTheViewer, request.fetchFor(resource)));
}

async function serveOne(read: RootRead, row: Row | undefined): Promise<Row | undefined> {
  if (row) await serve(read, [row], []);
  return row;
}

/** The data and the count are read side by side, and each only when it is selected. */
async function readPage(read: RootRead): Promise<object> {
  const { request, resource, query, args } = read;
  const { pagination = {}, where } = args;
  const { limits } = resource.settings;
  const reader = await ViewReader.open(request, resource, query, { filter: pagination.filter, where });
  const page = atLeast(1, 'page', pagination.page) ?? 1;
  const limit = pageSize('limit', pagination.limit, limits) ?? Math.min(DEFAULT_PAGE_SIZE, limits.page);
  const order = compileOrder(pagination, resource, reader.clearance);
  const count = once(() => reader.count());
  const data = once(async () => {
    const { rows } = await reader.find(
      { order, skip: (page - 1) * limit, limit },
      request.fetchFor(resource),
    );
    return serve(read, rows, ['data']);
  });
  return {
    count: new Later(count),
    data: new Later(data),
    pagination: {
      page,
      limit,
      prev: page > 1 ? page - 1 : null,
      pages: new Later(async () => Math.ceil((await count()) / limit)),
      next: new Later(async () => (page * limit < (await count()) ? page + 1 : null)),
    },
  };
}
