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

/** Awaits a write. MongoDB names only the first index that it breaks, and a form should hear of them all. */
export async function withEveryConflict<Result>(
  { store, resource }: Door,
  row: Row,
  write: Promise<Result>,
): Promise<Result> {
  try {
    return await write;
  } catch (error) {
    const reported = duplicatePathsOf(error);
    if (!reported || uniqueIndexesOf(store.model).length < 2) throw error;
    // The write has failed whatever becomes of this read.
    const broken = await brokenIndexes(store.model, resource, [row], false).catch(() => []);
    throw conflictOn([reported, ...broken.map(([, paths]) => paths)], resource);
  }
}
