import { randomUUID } from 'node:crypto';
import mongoose from 'mongoose';
import { inject, onTestFinished } from 'vitest';
import { launchServer } from '../../../../apps/api/test/server-process.js';
import { readFixture } from './read-fixture.js';

type Stored = Record<string, { indexes: mongoose.mongo.IndexDescription[]; documents: object[] }>;

const { BSON, MongoClient } = mongoose.mongo;
const { secret, tokens } = JSON.parse(readFixture('tokens.json'));

async function restoreDatabase() {
  const uri = new URL(inject('replicaSetUri'));
  uri.pathname = `/test-${randomUUID()}`;
  const client = await MongoClient.connect(uri.href);
  onTestFinished(async () => {
    await client.db().dropDatabase();
    await client.close();
  });
  const text = readFixture('stored.json');
  // Documents keep their exact BSON types, and the options of an index are plain numbers.
  const [exact, relaxed] = [false, true].map((relaxed) => BSON.EJSON.parse(text, { relaxed }) as Stored);
  for (const [name, { documents }] of Object.entries(exact!)) {
    await client.db().collection(name).insertMany(documents);
    await client.db().collection(name).createIndexes(relaxed![name]!.indexes);
  }
  return uri.href;
}

/** Starts a built app on what the release stored, until the test ends. `as` names one of the release's tokens. */
export async function serveReleasedData(main: string) {
  const server = launchServer(process.execPath, [main], {
    MONGODB_URI: await restoreDatabase(),
    TOKEN_SECRET: secret,
  });
  onTestFinished(async () => void (await server.stop()));
  const url = await server.url();

  return async (query: string, as?: string) => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(as && { authorization: `Bearer ${tokens[as]}` }) },
      body: JSON.stringify({ query }),
    });
    const { data, errors } = JSON.parse(await response.text());
    // An error's code is promised, and its wording is not.
    return { data, codes: errors?.map((error: { extensions?: { code: string } }) => error.extensions?.code) };
  };
}
