import { randomUUID } from 'node:crypto';
import mongoose from 'mongoose';
import { afterAll, beforeAll, inject } from 'vitest';
import type { Topology } from '../../support/serve.js';
import type { Plain } from '../random/plain.js';
import { CASELESS, TEXT_INDEX } from '../random/schema.js';
import type { Traits } from '../random/traits.js';

export type Database = ReturnType<typeof database>;

/** One connection and the same collections for a whole test file, since making them is what takes time. */
export function database(topology: Topology, { isSearched = false, isWatched = false } = {}) {
  const dbName = `test-${randomUUID()}`;
  const connection = mongoose.createConnection();
  let second: mongoose.Connection | undefined;
  beforeAll(async () => {
    // Over one connection, reads end in the order in which they were sent.
    const watching = isWatched && { monitorCommands: true, maxPoolSize: 1 };
    // Waiting for the journal would take most of the time on a replica set.
    await connection.openUri(inject(`${topology}Uri`), {
      dbName,
      autoIndex: false,
      autoCreate: false,
      w: 1,
      ...watching,
    });
    await connection.createCollection('things');
    await connection.createCollection('caseless', { collation: CASELESS });
    await connection.createCollection('log');
    for (const name of isSearched ? ['things', 'caseless'] : [])
      await connection.db!.collection(name).createIndex(TEXT_INDEX, { collation: { locale: 'simple' } });
  });
  afterAll(async () => {
    await connection.dropDatabase();
    await connection.close();
  });

  return {
    client: () => connection.getClient(),
    log: () => connection.db!.collection('log'),
    users: () => connection.db!.collection<Plain>('users'),
    /** The connection, without the models of the case before. */
    fresh: () => connection.deleteModel(/./),
    /** The same for a second model of the same name. */
    another: () => (second ??= connection.useDb(dbName)).deleteModel(/./),
    /** The things as the driver sees them, past all middleware. */
    storeFor(traits: Traits) {
      const name = traits.collation === 'collection' ? 'caseless' : 'things';
      const collection = connection.db!.collection<Plain>(name);
      return {
        collection,
        transaction: (write: (session: mongoose.ClientSession) => Promise<unknown>) =>
          connection.transaction(write),
        read: (): Promise<Plain[]> => collection.find().toArray(),
        async load(documents: Plain[]) {
          await collection.deleteMany({});
          if (documents.length) await collection.insertMany(documents);
        },
      };
    },
  };
}
