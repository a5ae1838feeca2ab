import mongoose from 'mongoose';
import type { Mongql } from '../engine/mongql.js';
import { StartError } from './start-error.js';

export interface Database {
  /** By capitalised resource, as resolvers find them in their context. */
  readonly models: ReturnType<Mongql['generateModels']>;
  readonly isReachable: () => Promise<boolean>;
  readonly close: () => Promise<void>;
}

async function connect(uri: string): Promise<void> {
  try {
    await mongoose.connect(uri, {
      // While the database is away a request fails after one wait, the driver's, and is not queued.
      bufferCommands: false,
      ...(/serverSelectionTimeoutMS=/i.test(uri) ? {} : { serverSelectionTimeoutMS: 5000 }),
    });
  } catch (error) {
    const hostsWithoutCredentials = /\/\/(?:.*@)?([^/?]*)/.exec(uri)?.[1];
    const reason = error instanceof Error ? error.message : String(error);
    throw new StartError(
      `Cannot connect to MongoDB at ${hostsWithoutCredentials}: ${reason}\n` +
        'Start it, or set MONGODB_URI to a database that runs.',
    );
  }
}

async function isReachable(): Promise<boolean> {
  try {
    return (await mongoose.connection.db?.admin().ping()) !== undefined;
  } catch {
    return false;
  }
}

export async function connectDatabase(uri: string, mongql: Mongql): Promise<Database> {
  await connect(uri);
  const models = mongql.generateModels();
  // A unique index has to exist before the first write that relies on it.
  await Promise.all(mongoose.modelNames().map((name) => mongoose.model(name).init()));
  return { models, isReachable, close: () => mongoose.disconnect() };
}
