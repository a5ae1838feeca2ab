import { randomUUID } from 'node:crypto';
import { graphql, type GraphQLSchema } from 'graphql';
import mongoose from 'mongoose';
import { afterAll, afterEach, beforeAll, inject } from 'vitest';
import { Mongql, type MongqlOptions } from '../../src/index.js';
import { newId, withShorthands } from './serve.js';

export const viewer = newId();

/** Requests of the signed-in `viewer`, answered as a client receives them. */
export function clientOf(schema: GraphQLSchema, context: object) {
  const run = async (source: string, variableValues?: Record<string, unknown>) => {
    const contextValue = { user: { id: viewer }, ...context };
    return JSON.parse(JSON.stringify(await graphql({ schema, source, contextValue, variableValues })));
  };
  return withShorthands(run);
}

/** One database for a whole test file, emptied after each test: making collections is what takes time. */
export function sharedDatabase(base = mongoose) {
  const dbName = `test-${randomUUID()}`;
  const root = base.createConnection();
  const empty = async () => {
    await Promise.all((await root.db!.collections()).map((collection) => collection.deleteMany({})));
  };
  beforeAll(() => root.openUri(inject('standaloneUri'), { dbName, autoIndex: false, autoCreate: false }));
  afterEach(empty);
  afterAll(async () => {
    await root.dropDatabase();
    await root.close();
  });

  /** A connection with no models yet. */
  const connect = () => root.useDb(dbName);
  const serve = async (options: MongqlOptions, connection = connect()) => {
    const mongql = new Mongql(options);
    const schema = await mongql.generateSchema();
    const models = mongql.generateModels(connection);
    return {
      ...clientOf(schema, models),
      mongql,
      schema,
      model: (name: string) => models[name]!,
      collection: (name: string) => root.db!.collection(models[name]!.collection.collectionName),
    };
  };
  return { connect, serve, empty };
}
