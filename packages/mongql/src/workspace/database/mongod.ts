import { mkdir } from 'node:fs/promises';
import { freePort } from '../processes/free-port.js';
import { launchMongod, loopback, SHUTDOWN_MS } from './mongod-process.js';
import { becomePrimary, replicaSetName } from './replica-set.js';

export interface MongodOptions {
  readonly binary: string;
  readonly dataDirectory: string;
  /** A one-member replica set, which has transactions and change streams. */
  readonly replicaSet: boolean;
  /** Default: a free one. */
  readonly port?: number;
}

export interface Mongod {
  readonly port: number;
  readonly uri: (database?: string) => string;
  /** Says how it ended, for whatever reason. */
  readonly ended: Promise<string>;
  readonly stop: () => Promise<void>;
}

/** Starts a real mongod on loopback. It ends with this process at the latest. */
export async function startMongod(options: MongodOptions): Promise<Mongod> {
  const { binary, dataDirectory, replicaSet } = options;
  const port = options.port ?? (await freePort());
  const host = `${loopback}:${port}`;
  await mkdir(dataDirectory, { recursive: true });
  const mongod = await launchMongod({ binary, port, dbPath: dataDirectory, isMember: replicaSet });
  const stop = (): Promise<void> => mongod.stop(SHUTDOWN_MS);
  try {
    if (replicaSet) await becomePrimary(host);
  } catch (error) {
    await stop();
    throw error;
  }
  const query = replicaSet ? `?replicaSet=${replicaSetName}` : '';
  return { port, uri: (database = '') => `mongodb://${host}/${database}${query}`, ended: mongod.ended, stop };
}
