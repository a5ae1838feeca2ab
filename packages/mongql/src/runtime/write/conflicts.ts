import type { Row } from '../../model/resource.js';
import type { Door } from '../request/door.js';
import { brokenIndexes } from '../store/broken-indexes.js';
import { uniqueIndexesOf } from '../store/unique-indexes.js';
import { conflictOn, duplicatePathsOf } from './write-errors.js';

/**
 * Finds the first document that would break a unique index, for a server that cannot roll back. Indexes whose
 * verdict only the write can give (partial ones, and those on lists) are left to it.
 */
export async function findConflict(
  door: Door,
  rows: readonly Row[],
  areNew: boolean,
): Promise<[index: number, Error] | undefined> {
  const broken = await brokenIndexes(door.store.model, door.resource, rows, areNew);
  if (broken.length === 0) return undefined;
  const first = Math.min(...broken.map(([position]) => position));
  const keys = broken.filter(([position]) => position === first).map(([, paths]) => paths);
  return [first, conflictOn(keys, door.resource)];
}

/** MongoDB names only the first index that a write breaks, and a form should hear of them all. */
export async function withEveryConflict(door: Door, row: Row, error: unknown): Promise<unknown> {
  const reported = duplicatePathsOf(error);
  if (!reported || uniqueIndexesOf(door.store.model).length < 2) return error;
  // The write has failed whatever becomes of this read.
  const broken = await brokenIndexes(door.store.model, door.resource, [row], false).catch(() => []);
  return conflictOn([reported, ...broken.map(([, paths]) => paths)], door.resource);
}
