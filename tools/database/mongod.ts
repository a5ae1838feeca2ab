import { mkdir, rm } from 'node:fs/promises';
import type { MongoInstance } from 'mongodb-memory-server-core';
import { freePort } from '../free-port.js';
import { launchMongod, loopback, scratchFolder } from './mongod-process.js';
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

/** Starts a real mongod on loopback. It ends with this process at the latest. */
export async function startMongod(options: MongodOptions = {}): Promise<Mongod> {
  const { replicaSet = true, dataDirectory } = options;
  const port = options.port ?? (await freePort());
  const host = `${loopback}:${port}`;
  const dbPath = dataDirectory ?? (await scratchFolder());
  await mkdir(dbPath, { recursive: true });
  let instance: MongoInstance | undefined;

  async function launch(): Promise<void> {
    instance = await launchMongod(port, dbPath, replicaSet);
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
