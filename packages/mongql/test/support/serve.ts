import { randomUUID } from 'node:crypto';
import { graphql } from 'graphql';
import mongoose from 'mongoose';
import { inject, onTestFinished } from 'vitest';
import { Mongql, type MongqlOptions, type SchemaConfig } from '../../src/index.js';

export const TOPOLOGIES = ['replicaSet', 'standalone'] as const;
export type Topology = (typeof TOPOLOGIES)[number];

const READS = new Set(['find', 'aggregate', 'getMore', 'count', 'distinct']);

export function resource(name: string, definition: object, config: SchemaConfig = {}, options: object = {}) {
  const schema: mongoose.Schema = new mongoose.Schema(definition, options);
  schema.mongql = { resource: name, ...config };
  return schema;
}

export const newId = () => new mongoose.Types.ObjectId();
export const refTo = (ref: string, more: object = {}) => ({
  type: mongoose.Schema.Types.ObjectId,
  ref,
  ...more,
});

/** A connection to a database of its own, which goes when the test ends. */
export async function connect(topology: Topology = 'replicaSet') {
  const connection = await mongoose
    .createConnection(inject(`${topology}Uri`), { dbName: `test-${randomUUID()}`, monitorCommands: true })
    .asPromise();
  onTestFinished(async () => {
    await connection.dropDatabase();
    await connection.close();
  });
  return connection;
}

/** An API on the real database, with its models in the context. */
export async function serve(options: MongqlOptions, topology: Topology = 'replicaSet') {
  const connection = await connect(topology);
  const mongql = new Mongql(options);
  const schema = await mongql.generateSchema();
  const models = mongql.generateModels(connection);
  await Promise.all(Object.values(models).map((model) => model.init()));
  const reads: { name: string; command: Record<string, unknown> }[] = [];
  connection.getClient().on('commandStarted', ({ commandName, command }) => {
    if (READS.has(commandName)) reads.push({ name: commandName, command });
  });

  /** The response as a client receives it. `reads` then holds the database reads that it took. */
  const run = async (
    source: string,
    viewer?: unknown,
    variableValues?: Record<string, unknown>,
    more: object = {},
  ) => {
    reads.length = 0;
    const contextValue = { ...models, user: viewer === undefined ? undefined : { id: viewer }, ...more };
    return JSON.parse(JSON.stringify(await graphql({ schema, source, contextValue, variableValues })));
  };
  return {
    mongql,
    schema,
    connection,
    models,
    reads,
    ...withShorthands(run),
    model: (name: string) => models[name]!,
    collection: (name: string) => connection.db!.collection(models[name]!.collection.collectionName),
  };
}

export function withShorthands<Request extends [source: string, ...more: unknown[]]>(
  run: (...request: Request) => Promise<ReturnType<typeof JSON.parse>>,
) {
  return {
    run,
    /** The first root field's value. Any error fails the test. */
    value: async (...request: Request) => {
      const { data, errors } = await run(...request);
      if (errors) throw new Error(`${request[0]}\n${JSON.stringify(errors, null, 1)}`);
      return Object.values(data)[0] as ReturnType<typeof JSON.parse>;
    },
    /** The first error, with its extensions spread. No error fails the test. */
    error: async (...request: Request) => {
      const { data, errors } = await run(...request);
      if (!errors) throw new Error(`${request[0]}\ngave no error: ${JSON.stringify(data)}`);
      return { message: errors[0].message, ...errors[0].extensions };
    },
  };
}
