import type { View } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import type { Door } from '../request/door.js';
import { idsIn, storedAt } from '../store/documents.js';

/** The view in which a row that a reference or a relation loaded is served. */
export const VIEW = Symbol('view');

/**
 * Marks rows that passed `boundOfAny(views)` with the richest view that holds each. Ownership mostly settles it;
 * where two views' scopes differ, one more read of ids does.
 */
export async function assignViews(door: Door, rows: readonly Row[], views: readonly View[]): Promise<void> {
  const owned: Row[] = [];
  const others: Row[] = [];
  for (const row of rows) (isOwned(door, row) ? owned : others).push(row);
  await assign(
    door,
    owned,
    views.filter((view) => view !== 'others'),
  );
  await assign(
    door,
    others,
    views.filter((view) => view !== 'self'),
  );
}

export function isOwned({ resource: { owner }, policy }: Door, row: Row): boolean {
  return owner !== undefined && policy.isSignedIn && policy.owns(idsIn(storedAt(row, owner.path)));
}

async function assign(
  { policy, store }: Door,
  rows: readonly Row[],
  [richest, next]: readonly View[],
): Promise<void> {
  if (rows.length === 0 || richest === undefined) return;
  let inRichest: Set<string> | undefined;
  if (next !== undefined && !(await policy.isAlwaysIn(richest, next))) {
    const bound = (await policy.bound(richest)).and({
      _id: { $in: rows.map((row) => storedAt(row, '_id')) },
    });
    const found = await store.find(bound, { limit: rows.length }, { projection: { _id: 1 }, hydrate: false });
    inRichest = new Set(found.map((row) => idText(row._id)));
  }
  for (const row of rows) row[VIEW] = !inRichest || inRichest.has(idText(row._id)) ? richest : next;
}
