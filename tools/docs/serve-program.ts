import { randomUUID } from 'node:crypto';
import mongoose from 'mongoose';
import type { Mongql } from 'mongql';
import type { GraphQLSchema } from 'graphql';
import { expect, inject, onTestFinished } from 'vitest';
import { withModule } from './pages.js';

interface Served {
  readonly schema: GraphQLSchema;
  readonly models: ReturnType<Mongql['generateModels']>;
}

/** Runs a program that exports `mongql`, on a database that goes when the test ends. It may give no warning. */
export async function serveProgram(code: string, { autoIndex }: { autoIndex: boolean }): Promise<Served> {
  const { mongql } = await withModule<{ mongql: Mongql }>(code, (file) => import(file));
  expect(mongql.generateSync().diagnostics).toEqual([]);
  const connection = await mongoose
    .createConnection(inject('replicaSetUri'), { dbName: `docs-${randomUUID()}`, autoIndex })
    .asPromise();
  onTestFinished(async () => {
    await connection.dropDatabase();
    await connection.close();
  });
  const schema = await mongql.generateSchema();
  const models = mongql.generateModels(connection);
  if (autoIndex) await Promise.all(Object.values(models).map((model) => model.init()));
  return { schema, models };
}
