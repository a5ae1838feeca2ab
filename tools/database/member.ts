import { rm } from 'node:fs/promises';
import mongoose from 'mongoose';
import { launchMongod, loopback } from '../../packages/mongql/src/workspace/database/mongod-process.js';
import { freePort } from '../../packages/mongql/src/workspace/processes/free-port.js';
import { repositoryMongod } from './find-mongod.js';
import { scratchFolder } from './scratch-folder.js';

/** One mongod of a replica set, on data that goes with it. */
export interface Member {
  readonly host: string;
  /** Runs an admin command on this very member, whatever its state. */
  readonly command: (command: object) => Promise<Record<string, unknown>>;
  /** Ends it as a crash would. It may be called again. */
  readonly kill: () => Promise<void>;
}

export async function startMember(): Promise<Member> {
  const binary = await repositoryMongod();
  const dbPath = await scratchFolder();
  const removeData = (): Promise<void> => rm(dbPath, { recursive: true, force: true });
  const port = await freePort();
  const host = `${loopback}:${port}`;
  const mongod = await launchMongod({ binary, port, dbPath, isMember: true }).catch(
    async (error: unknown) => {
      await removeData();
      throw error;
    },
  );
  const client = new mongoose.mongo.MongoClient(`mongodb://${host}/?directConnection=true`);

  return {
    host,
    command: (command) => client.db('admin').command(command),
    async kill(): Promise<void> {
      // First, or it may wait 30 seconds for a server on which to end its sessions.
      await client.close();
      mongod.child.kill('SIGKILL');
      await mongod.ended;
      await removeData();
    },
  };
}
