import { mkdtemp, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoInstance } from 'mongodb-memory-server-core';
import { findMongod } from './find-mongod.js';
import { replicaSetName } from './replica-set.js';

export const loopback = '127.0.0.1';

const inMemory = '/dev/shm';
const roomForTests = 4e9;

/** A new folder for data. Tests make many collections and indexes, and on a disk each of them waits for a sync. */
export async function scratchFolder(): Promise<string> {
  const space = await statfs(inMemory).catch(() => undefined);
  const parent = space && space.bavail * space.bsize >= roomForTests ? inMemory : tmpdir();
  return mkdtemp(join(parent, 'mongql-mongod-'));
}

/** Resolves when the process listens on loopback. A member of a replica set has yet to be configured. */
export async function launchMongod(port: number, dbPath: string, isMember: boolean): Promise<MongoInstance> {
  // The library prefers this variable to its options, and child processes skip the search through it.
  process.env.MONGOMS_SYSTEM_BINARY = await findMongod();
  process.env.MONGOMS_SYSTEM_BINARY_VERSION_CHECK = 'false';
  return MongoInstance.create({
    instance: {
      ip: loopback,
      port,
      dbPath,
      storageEngine: 'wiredTiger',
      launchTimeout: 60_000,
      args: ['--wiredTigerCacheSizeGB', '1', ...(process.platform === 'win32' ? [] : ['--nounixsocket'])],
      ...(isMember && { replSet: replicaSetName }),
    },
    // In its own process group Ctrl+C does not reach it, so a server can drain first.
    spawn: { detached: process.platform !== 'win32' },
  });
}
