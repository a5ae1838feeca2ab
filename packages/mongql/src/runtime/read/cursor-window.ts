import type { Filter } from '../../config/options.js';
import type { Row } from '../../model/resource.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { STORED } from '../store/documents.js';
import type { Order } from '../store/join-stages.js';
import type { Fetch } from '../store/reads.js';
import { filterPast, sortValuesOf } from './position.js';
import type { ViewReader } from './view-reader.js';

/**
 * The first `count` documents of an order. Where `post` middleware drops some it reads on, since a page that came short
 * would pass for the last, and a cursor to a dropped document would show its values.
 */
export async function readFirst(
  reader: ViewReader,
  filter: Filter,
  order: Order,
  count: number,
  fetch: Fetch,
  skip?: number,
): Promise<Row[]> {
  const first: Row[] = [];
  let past = EVERYTHING;
  for (let limit = count; ; limit *= 2) {
    const { rows, stored } = await reader.find(
      { order, limit, skip: past === EVERYTHING ? skip : undefined, showsOrder: true },
      fetch,
      allOf(filter, past),
    );
    for (const row of inOrderOf(stored, rows)) first.push(row);
    const last = stored[limit - 1];
    if (!last || first.length >= count) return first.slice(0, count);
    past = filterPast(order, sortValuesOf(last, order));
  }
}

/** Middleware may have sorted the rows too, and the next page starts after the last one. */
function inOrderOf(stored: readonly Row[], rows: Row[]): Row[] {
  const storedOf = (row: Row): unknown => row[STORED] ?? row;
  if (rows.every((row, index) => storedOf(row) === stored[index])) return rows;
  const places = new Map<unknown, number>(stored.map((row, index) => [row, index]));
  return rows.toSorted((a, b) => (places.get(storedOf(a)) ?? 0) - (places.get(storedOf(b)) ?? 0));
}
