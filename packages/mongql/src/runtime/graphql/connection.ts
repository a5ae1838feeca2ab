import type { Filter } from '../../config/options.js';
import type { Row } from '../../model/resource.js';
import { typeNames } from '../../naming/generated-names.js';
import { EVERYTHING, allOf, noneOf } from '../conditions.js';
import { limitExceeded } from '../errors.js';
import { compileOrder } from '../filter/compile-order.js';
import { Cursors } from '../read/cursor.js';
import { pageSize } from '../read/page-size.js';
import { ViewReader } from '../read/view-reader.js';
import type { Order } from '../store/store.js';
import { onDemand, once } from './on-demand.js';
import { prepare, serve, type RootRead } from './root-read.js';

interface Window {
  readonly rows: Row[];
  readonly moreAfter: boolean;
  readonly moreBefore: boolean;
}

const connectionOf = onDemand(['edges', 'totalCount']);
const pageInfoOf = onDemand(['hasNextPage', 'hasPreviousPage', 'startCursor', 'endCursor']);

/** The Cursor range, by the Relay specification. Each member reads only when it is selected. */
export async function readConnection(read: RootRead): Promise<object> {
  const { request, resource, query, args, info } = read;
  const { limits } = resource.settings;
  const reader = await ViewReader.open(request, resource, query.view, args);
  const first = pageSize('first', args.first, limits);
  const last = pageSize('last', args.last, limits);
  const order = compileOrder(args, resource, [query.view]);
  const reversed: Order = order.map(([path, direction]) => [path, direction === 1 ? -1 : 1]);
  const cursors = new Cursors(resource, query.view, order);
  const after = typeof args.after === 'string' ? cursors.beyond(args.after, 1) : undefined;
  const before = typeof args.before === 'string' ? cursors.beyond(args.before, -1) : undefined;

  const window = once(async (): Promise<Window> => {
    const isBackwards = first === undefined && last !== undefined;
    const size = first ?? last ?? limits.page;
    const filter = allOf(after ?? EVERYTHING, before ?? EVERYTHING);
    const fetch = request.fetchFor(
      resource,
      order.map(([path]) => path),
    );
    const found = await reader.find(
      { filter, order: isBackwards ? reversed : order, limit: size + 1 },
      fetch,
    );
    const hasMore = found.length > size;
    const rows = found.slice(0, size);
    if (isBackwards) return { rows: rows.reverse(), moreAfter: false, moreBefore: hasMore };
    if (first === undefined && hasMore)
      throw limitExceeded(`More than ${size} documents match. Give "first" or "last".`);
    return {
      rows: rows.slice(last && -last),
      moreAfter: hasMore,
      moreBefore: last !== undefined && found.length > last,
    };
  });
  const anyOutside = async (side: Filter | undefined, from: Order): Promise<boolean> => {
    if (!side) return false;
    const found = await reader.find(
      { filter: noneOf([side]), order: from, limit: 1 },
      { projection: { _id: 1 }, hydrate: false },
    );
    return found.length > 0;
  };
  const cursorAt = async (index: number): Promise<string | null> => {
    const row = (await window()).rows.at(index);
    return row ? cursors.of(row) : null;
  };
  const nodes = once(async () => {
    const selections = request.plan
      .selectionOf(info)
      .under(typeNames.connection(query.view, resource.name), 'edges')
      .flatMap((edge) => edge.under(typeNames.edge(query.view, resource.name), 'node'));
    return prepare(read, (await window()).rows, selections);
  });
  const pageInfo = pageInfoOf({
    hasNextPage: async () =>
      (await window()).moreAfter || (first === undefined && anyOutside(before, reversed)),
    // Without `last` the window cannot tell, so this read need not wait for it.
    hasPreviousPage: async () =>
      last === undefined ? anyOutside(after, order) : (await window()).moreBefore,
    startCursor: () => cursorAt(0),
    endCursor: () => cursorAt(-1),
  });
  return connectionOf(
    {
      edges: async () => serve(read, await nodes()).map((row) => new Edge(read, cursors, row)),
      totalCount: once(() => reader.count()),
    },
    { pageInfo },
  );
}

class Edge {
  private isServed = false;

  constructor(
    private readonly read: RootRead,
    private readonly cursors: Cursors,
    private readonly row: Row,
  ) {}

  get cursor(): string {
    return this.cursors.of(this.row);
  }

  /** It was counted once with its edge. Each further alias counts again. */
  get node(): Row {
    if (this.isServed) serve(this.read, [this.row]);
    this.isServed = true;
    return this.row;
  }
}
