import { setTimeout as delay } from 'node:timers/promises';
import mongoose from 'mongoose';

export const replicaSetName = 'mongql';

const electionTimeoutMs = 60_000;

async function configure(client: mongoose.mongo.MongoClient, host: string): Promise<void> {
  const config = { _id: replicaSetName, members: [{ _id: 0, host }] };
  const stored = await client.db('local').collection<typeof config>('system.replset').findOne();
  if (!stored) {
    await client.db('admin').command({ replSetInitiate: config });
  } else if (stored.members[0]?.host !== host) {
    // Kept data remembers the port of its last run.
    await client.db('admin').command({ replSetReconfig: { ...config, version: 1 }, force: true });
  }
}

/** Makes the mongod at `host` the one member of a replica set, and waits until it takes writes. */
export async function becomePrimary(host: string): Promise<void> {
  const client = await mongoose.mongo.MongoClient.connect(`mongodb://${host}/?directConnection=true`);
  const deadline = Date.now() + electionTimeoutMs;
  let configured = false;
  let refusal: unknown;
  try {
    while (Date.now() < deadline) {
      try {
        if (!configured) await configure(client, host);
        configured = true;
        if ((await client.db('admin').command({ hello: 1 })).isWritablePrimary) return;
      } catch (error) {
        // A member refuses these commands until it has loaded its stored configuration.
        refusal = error;
      }
      await delay(25);
    }
    throw new Error(`The mongod at ${host} did not become primary.`, { cause: refusal });
  } finally {
    await client.close();
  }
}
