import { SignJWT } from 'jose';
import mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { codesOf, transports } from '../../../packages/mongql/test/server/clients.js';
import { freshDatabaseUri, startExample, type Example } from './example-server.js';

const env = { MONGODB_URI: freshDatabaseUri(), TOKEN_SECRET: 'x'.repeat(32) };
const changes = 'subscription { postChanges { kind id node { title author { name } } } }';
let writer: Example;
let watched: Example;
let database: mongoose.Connection;
let ann: { id: string; token: string };

beforeAll(async () => {
  [writer, watched] = await Promise.all([startExample({ env }), startExample({ env })]);
  database = await mongoose.createConnection(env.MONGODB_URI).asPromise();
  ann = await writer.signUp('ann');
});
afterAll(() => Promise.all([writer.stop(), watched.stop(), database.close()]));

type Subscribe = (typeof transports)[keyof typeof transports];

async function ready(subscribe: Subscribe, token?: string) {
  const client = await subscribe(watched.url, changes, token ? { authorization: `Bearer ${token}` } : {});
  expect(await client.next()).toEqual({ data: { postChanges: { kind: 'READY', id: null, node: null } } });
  return { ...client, change: async () => (await client.next()).data.postChanges };
}

describe.each(Object.entries(transports))('over %s', (_name, subscribe) => {
  test('a write through another server, or straight to the database, reaches whoever may read it', async () => {
    const visitor = await ready(subscribe);
    const owner = await ready(subscribe, ann.token);
    const id = await writer.createPost(ann.token, { title: 'Draft', status: 'draft' });
    const event = (kind: string, title?: string) => ({
      kind,
      id,
      node: title ? { title, author: { name: 'ann' } } : null,
    });
    const set = ($set: object) =>
      database.collection('posts').updateOne({ _id: new mongoose.Types.ObjectId(id) }, { $set });
    expect(await owner.change()).toEqual(event('ADDED', 'Draft'));

    await set({ title: 'Out', status: 'published' });
    expect([await owner.change(), await visitor.change()]).toEqual([
      event('CHANGED', 'Out'),
      event('ADDED', 'Out'),
    ]);

    await set({ title: 'Secret', status: 'draft' });
    expect([await owner.change(), await visitor.change()]).toEqual([
      event('CHANGED', 'Secret'),
      event('REMOVED'),
    ]);
  });

  test('a bad token is refused', async () => {
    const client = await subscribe(watched.url, changes, { authorization: 'Bearer nonsense' });
    expect(codesOf(await client.next())).toEqual(['UNAUTHENTICATED']);
  });
});

test("a token's end is its subscriptions' end", async () => {
  const token = await new SignJWT({ sub: ann.id })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('3 seconds')
    .sign(Buffer.from(env.TOKEN_SECRET));
  const clients = await Promise.all(Object.values(transports).map((subscribe) => ready(subscribe, token)));
  for (const client of clients) expect(codesOf(await client.next())).toEqual(['UNAUTHENTICATED']);
});

// Last, since it ends the server.
test('SIGTERM ends subscriptions without completing them, and the process with 0', async () => {
  const clients = await Promise.all(Object.values(transports).map((subscribe) => ready(subscribe)));
  expect(await watched.stop()).toBe(0);
  for (const client of clients) expect(await client.next()).toBe('gone');
  expect(watched.output()).toMatch(/Serving \S+\n$/);
});
