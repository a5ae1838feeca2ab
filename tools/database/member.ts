import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import mongoose from 'mongoose';
import { freePort } from '../free-port.js';
import { launchMongod, loopback, scratchFolder } from './mongod-process.js';

/** One mongod of a replica set, on data that goes with it. */
export interface Member {
  readonly host: string;
  /** Runs an admin command on this very member, whatever its state. */
  readonly command: (command: object) => Promise<Record<string, unknown>>;
  /** Ends it as a crash would. It may be called again. */
  readonly kill: () => Promise<void>;
}

export async function startMember(): Promise<Member> {
  const dbPath = await scratchFolder();
  const removeData = (): Promise<void> => rm(dbPath, { recursive: true, force: true });
  const port = await freePort();
  const host = `${loopback}:${port}`;
  const instance = await launchMongod(port, dbPath, true).catch(async (error: unknown) => {
    await removeData();
    throw error;
  });
  const client = new mongoose.mongo.MongoClient(`mongodb://${host}/?directConnection=true`);

  return {
    host,
    command: (command) => client.db('admin').command(command),
    async kill(): Promise<void> {
      // First, or it may wait 30 seconds for a server on which to end its sessions.
      await client.close();
      const child = instance.mongodProcess;
      if (child?.kill('SIGKILL')) await once(child, 'exit');
      await Promise.all([instance.stop(), removeData()]);
    },
  };
}
