import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import mongoose from 'mongoose';
import { expect, inject, onTestFinished, test } from 'vitest';
import { findMongod } from './find-mongod.js';
import { startMongod } from './mongod.js';

async function using<Result>(uri: string, work: (database: mongoose.mongo.Db) => Promise<Result>) {
  const client = await mongoose.mongo.MongoClient.connect(uri);
  try {
    return await work(client.db());
  } finally {
    await client.close();
  }
}

test('the shared servers are a replica set and a standalone one', async () => {
  const hello = (uri: string) => using(uri, (database) => database.command({ hello: 1 }));
  expect(await hello(inject('replicaSetUri'))).toMatchObject({ setName: 'mongql', isWritablePrimary: true });
  expect(await hello(inject('standaloneUri'))).not.toHaveProperty('setName');
});

test('kept data is served again, on another port too', async () => {
  const dataDirectory = await mkdtemp(join(tmpdir(), 'mongql kept '));
  onTestFinished(() => rm(dataDirectory, { recursive: true }));
  const first = await startMongod({ dataDirectory });
  await using(first.uri('kept'), (database) =>
    database.collection('notes').insertOne({ text: 'still here' }),
  );
  await first.stop();

  const second = await startMongod({ dataDirectory });
  onTestFinished(second.stop);
  const note = await using(second.uri('kept'), (database) => database.collection('notes').findOne());
  expect(note).toMatchObject({ text: 'still here' });
});

test('a binary that does not run is passed over', async () => {
  const real = await findMongod();
  const broken = { name: 'broken', locate: () => join(tmpdir(), 'no-such-mongod') };
  expect(await findMongod([broken, { name: 'real', locate: () => real }])).toBe(real);
});

test('with no binary to be had, the error gives each reason and what to install', async () => {
  const search = findMongod([{ name: 'the wheel', locate: () => Promise.reject(new Error('no pip')) }]);
  await expect(search).rejects.toThrow(/the wheel: no pip\nInstall MongoDB 6\.0 or later/);
});
