import type { Filter } from '../../config/options.js';
import { recordOf } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { topKey } from '../../model/traverse.js';
import { EVERYTHING, allOf, noneOf } from '../conditions.js';
import { limitExceeded } from '../errors.js';
import { compileOrder } from '../filter/compile-order.js';
import { readFirst } from '../read/cursor-window.js';
import { Cursors } from '../read/cursor.js';
import { DEFAULT_PAGE_SIZE, atLeast, pageSize } from '../read/page-size.js';
import { filterPast } from '../read/position.js';
import { ViewReader } from '../read/view-reader.js';
import type { Order } from '../store/join-stages.js';
import { SCORE } from '../store/store.js';
import { Later, once } from './later.js';
import { serve, type RootRead } from './root-read.js';

interface Window {
  readonly rows: Row[];
  readonly moreAfter: boolean;
  readonly moreBefore: boolean;
}

/** The Cursor range, by the Relay specification. Each member reads only when it is selected. */
export async function readConnection(read: RootRead): Promise<object> {
  const { request, resource, query, args } = read;
  const { limits } = resource.settings;
  const reader = await ViewReader.open(request, resource, query, args);
  const last = pageSize('last', args.last, limits);
  const byDefault =
    query.face === 'compact' && last === undefined ? Math.min(DEFAULT_PAGE_SIZE, limits.page) : undefined;
  const first = pageSize('first', args.first, limits) ?? byDefault;
  const skip = atLeast(0, 'skip', args.skip) ?? 0;
  const order = compileOrder(
    args,
    resource,
    reader.clearance,
    typeof args.search === 'string' ? [[SCORE, -1]] : [],
  );
  const reversed: Order = order.map(([path, direction]) => [path, direction === 1 ? -1 : 1]);
  const paths = order.map(([path]) => path);
  const cursors = new Cursors(resource, query.face, order);
  const after = typeof args.after === 'string' ? filterPast(order, cursors.valuesIn(args.after)) : undefined;
  const before =
    typeof args.before === 'string' ? filterPast(reversed, cursors.valuesIn(args.before)) : undefined;

  const isBackwards = first === undefined && last !== undefined;
  const between = allOf(after ?? EVERYTHING, before ?? EVERYTHING);
  const window = once(async (): Promise<Window> => {
    const size = first ?? last ?? limits.page;
    const fetch = request.fetchFor(resource, paths);
    const found = await readFirst(
      reader,
      between,
      isBackwards ? reversed : order,
      size + 1,
      fetch,
      skip || undefined,
    );
    const hasMore = found.length > size;
    const rows = found.slice(0, size);
    if (isBackwards) return { rows: rows.reverse(), moreAfter: false, moreBefore: hasMore };
    if (first === undefined && hasMore)
      throw limitExceeded(`More than ${size} documents match. Give "first" or "last".`);
    return {
      rows: rows.slice(last && -last),
      moreAfter: hasMore,
      moreBefore: last !== undefined && rows.length > last,
    };
  });
  const anyIn = async (filter: Filter, from: Order): Promise<boolean> => {
    const fetch = { projection: recordOf(paths.map(topKey), () => 1 as const), hydrate: false, paths };
    return (await readFirst(reader, filter, from, 1, fetch)).length > 0;
  };
  /** Whether a document lies outside a cursor, or was skipped at the end that the slice starts from. */
  const anyOutside = async (side: Filter | undefined, from: Order): Promise<boolean> =>
    (skip > 0 && isBackwards === (from === reversed) && (await anyIn(between, from))) ||
    (side !== undefined && anyIn(noneOf([side]), from));
  const cursorAt = async (index: number): Promise<string | null> => {
    const row = (await window()).rows.at(index);
    return row ? cursors.of(row) : null;
  };
  const edges = once(async () => {
    const rows = await serve(read, (await window()).rows, ['edges', 'node']);
    return rows.map((row) => new Edge(cursors, row));
  });
  const hasNext = once(
    async () => (await window()).moreAfter || (first === undefined && anyOutside(before, reversed)),
  );
  // Without `last` the window cannot tell, so this read need not wait for it.
  const hasPrevious = once(async () =>
    last === undefined ? anyOutside(after, order) : (await window()).moreBefore,
  );
  return {
    edges: new Later(edges),
    nodes: new Later(once(async () => serve(read, (await window()).rows, ['nodes']))),
    totalCount: new Later(once(() => reader.count())),
    pageInfo: {
      hasNextPage: new Later(hasNext),
      hasPreviousPage: new Later(hasPrevious),
      startCursor: new Later(() => cursorAt(0)),
      endCursor: new Later(() => cursorAt(-1)),
    },
  };
}

class Edge {
  readonly #cursors: Cursors;

  constructor(
    cursors: Cursors,
    readonly node: Row,
  ) {
    this.#cursors = cursors;
  }

  get cursor(): string {
    return this.#cursors.of(this.node);
  }
}
