import { randomUUID } from 'node:crypto';
import mongoose from 'mongoose';
import { onTestFinished } from 'vitest';
import { Mongql } from '../../src/index.js';
import { clientOf } from './shared-database.js';

/** One resource, served from a new database on servers that the test has started and will remove. */
export async function serveAt(uri: string, schema: mongoose.Schema) {
  const connection = await mongoose.createConnection(uri, { dbName: `test-${randomUUID()}` }).asPromise();
  onTestFinished(() => connection.close());
  const mongql = new Mongql({ Schemas: [schema] });
  const executable = await mongql.generateSchema();
  const models = mongql.generateModels(connection);
  const model = Object.values(models)[0]!;
  await model.init();
  return {
    ...clientOf(executable, models),
    /** Past the API, and always on the primary. */
    collection: connection.db!.collection(model.collection.collectionName, { readPreference: 'primary' }),
  };
}
