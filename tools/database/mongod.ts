import { mkdir, mkdtemp, rm, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoInstance } from 'mongodb-memory-server-core';
import { freePort } from '../free-port.js';
import { findMongod } from './find-mongod.js';
import { becomePrimary, replicaSetName } from './replica-set.js';

export interface MongodOptions {
  /** A one-member replica set, which has transactions. Default `true`. */
  readonly replicaSet?: boolean;
  /** Where the data is kept. Without it, a temporary folder that `stop` removes. */
  readonly dataDirectory?: string;
  /** Default: a free one. */
  readonly port?: number;
}

export interface Mongod {
  readonly uri: (database?: string) => string;
  readonly stop: () => Promise<void>;
  /** Starts again on the same port and data. With a `dataDirectory` it also works after `stop`. */
  readonly restart: () => Promise<void>;
}

const loopback = '127.0.0.1';

const inMemory = '/dev/shm';
const roomForTests = 4e9;

// Tests make many collections and indexes, and on a disk each of them waits for a sync.
async function scratchFolder(): Promise<string> {
  const space = await statfs(inMemory).catch(() => undefined);
  return space && space.bavail * space.bsize >= roomForTests ? inMemory : tmpdir();
}

/** Starts a real mongod on loopback. It ends with this process at the latest. */
export async function startMongod(options: MongodOptions = {}): Promise<Mongod> {
  const { replicaSet = true, dataDirectory } = options;
  // The library prefers this variable to its options, and child processes skip the search through it.
  process.env.MONGOMS_SYSTEM_BINARY = await findMongod();
  process.env.MONGOMS_SYSTEM_BINARY_VERSION_CHECK = 'false';

  const port = options.port ?? (await freePort());
  const host = `${loopback}:${port}`;
  const dbPath = dataDirectory ?? (await mkdtemp(join(await scratchFolder(), 'mongql-mongod-')));
  await mkdir(dbPath, { recursive: true });
  let instance: MongoInstance | undefined;

  async function launch(): Promise<void> {
    instance = await MongoInstance.create({
      instance: {
        ip: loopback,
        port,
        dbPath,
        storageEngine: 'wiredTiger',
        launchTimeout: 60_000,
        args: ['--wiredTigerCacheSizeGB', '1', ...(process.platform === 'win32' ? [] : ['--nounixsocket'])],
        ...(replicaSet && { replSet: replicaSetName }),
      },
      // In its own process group Ctrl+C does not reach it, so a server can drain first.
      spawn: { detached: process.platform !== 'win32' },
    });
    if (replicaSet) await becomePrimary(host);
  }

  async function stop(): Promise<void> {
    await instance?.stop();
    if (!dataDirectory) await rm(dbPath, { recursive: true, force: true });
  }

  try {
    await launch();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    uri: (database = '') =>
      `mongodb://${host}/${database}${replicaSet ? `?replicaSet=${replicaSetName}` : ''}`,
    stop,
    async restart(): Promise<void> {
      await instance?.stop();
      await launch();
    },
  };
}
