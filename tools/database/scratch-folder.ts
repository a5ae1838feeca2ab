import { mkdtemp, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const inMemory = '/dev/shm';
const roomForTests = 4e9;

/** A new folder for data. Tests make many collections and indexes, and on a disk each of them waits for a sync. */
export async function scratchFolder(): Promise<string> {
  const space = await statfs(inMemory).catch(() => undefined);
  const parent = space && space.bavail * space.bsize >= roomForTests ? inMemory : tmpdir();
  return mkdtemp(join(parent, 'mongql-mongod-'));
}
