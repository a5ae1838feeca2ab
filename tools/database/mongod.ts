import { rm } from 'node:fs/promises';
import { startMongod as start } from '../../packages/mongql/src/workspace/database/mongod.js';
import { repositoryMongod } from './find-mongod.js';
import { scratchFolder } from './scratch-folder.js';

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

/** The package's development database, as tests and benchmarks need it. */
export async function startMongod({
  replicaSet = true,
  port,
  dataDirectory: kept,
}: MongodOptions = {}): Promise<Mongod> {
  const binary = await repositoryMongod();
  const dataDirectory = kept ?? (await scratchFolder());
  const removeData = async (): Promise<void> => {
    if (!kept) await rm(dataDirectory, { recursive: true, force: true });
  };
  let mongod = await start({ binary, dataDirectory, replicaSet, port }).catch(async (error: unknown) => {
    await removeData();
    throw error;
  });
  return {
    uri: mongod.uri,
    stop: () => mongod.stop().then(removeData),
    async restart(): Promise<void> {
      await mongod.stop();
      mongod = await start({ binary, dataDirectory, replicaSet, port: mongod.port });
    },
  };
}
