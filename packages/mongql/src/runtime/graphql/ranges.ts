import type { Range } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { compileOrder } from '../filter/compile-order.js';
import { atLeast, pageSize } from '../read/page-size.js';
import { ViewReader } from '../read/view-reader.js';
import { readConnection } from './connection.js';
import { Later, once } from './later.js';
import { serve, type RootRead } from './root-read.js';

const DEFAULT_PAGE_SIZE = 20;

export const RANGE_READERS: Readonly<Record<Range, (read: RootRead) => Promise<unknown>>> = {
  all: readList,
  filtered: readList,
  paginated: readPage,
  id: readById,
  cursor: readConnection,
};

async function readList(read: RootRead): Promise<unknown> {
  const { request, resource, query, args } = read;
  const reader = await ViewReader.open(request, resource, query.view, args);
  const order = compileOrder(args, resource, [query.view]);
  if (query.part === 'count') return reader.count();
  const rows = await reader.findAll({ order }, request.fetchFor(resource));
  return serve(read, rows, []);
}

async function readById(read: RootRead): Promise<Row | undefined> {
  const { request, resource, query, args } = read;
  const reader = await ViewReader.open(request, resource, query.view, {});
  const row = await reader.findById(args.id ?? '', request.fetchFor(resource));
  if (row) await serve(read, [row], []);
  return row;
}

/** The data and the count are read side by side, and each only when it is selected. */
async function readPage(read: RootRead): Promise<object> {
  const { request, resource, query, args } = read;
  const { pagination = {}, where } = args;
  const { limits } = resource.settings;
  const reader = await ViewReader.open(request, resource, query.view, { filter: pagination.filter, where });
  const page = atLeast(1, 'page', pagination.page) ?? 1;
  const limit = pageSize('limit', pagination.limit, limits) ?? Math.min(DEFAULT_PAGE_SIZE, limits.page);
  const order = compileOrder(pagination, resource, [query.view]);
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
