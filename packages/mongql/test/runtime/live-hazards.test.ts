import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import mongoose from 'mongoose';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { Mongql, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { projectionStages } from '../../src/runtime/store/projection-stages.js';
import { connect, refTo, resource, serve } from '../support/serve.js';
import { ready } from '../support/subscribe.js';

const LIVE: MongqlOptions = { styles: ['compact'], readers: 'anyone', live: true };
const POSTS = 'subscription { postChanges { kind node { title } } }';
const post = (definition: object = {}, config: SchemaConfig = {}) =>
  resource('post', { title: String, ...definition }, config);

async function servePosts(schema = post(), options: MongqlOptions = {}) {
  const api = await serve({ ...LIVE, Schemas: [schema], ...options });
  const watch = (args = '', context: object = {}, fields = 'title') =>
    ready(
      api.schema,
      `subscription { postChanges${args} { kind node { ${fields} } } }`,
      Object.assign(context, api.models),
    );
  return { ...api, posts: api.collection('Post'), watch };
}

const titled = (title: string) => `(where: { title: { eq: "${title}" } })`;
const told = (events: { kind: string; node?: { title: string } }[]) =>
  events.map(({ kind, node }) => `${kind} ${node?.title ?? ''}`.trim());
const isLast = ({ node }: { node?: { title: string } }) => node?.title === 'last';

/** A scope that waits for whatever the subscriber's context says. */
const waiting: SchemaConfig = {
  scope: { mixed: async (context) => (await (context as { wait?: () => unknown }).wait?.(), {}) },
};

function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

describe('no write is lost in silence', () => {
  test('when a queue overflows while older writes are still to be judged', async () => {
    const { watch, posts } = await servePosts(post({ body: String }, waiting));
    const context: { wait?: () => unknown } = {};
    const [slow, quick] = [await watch('', context), await watch()];
    const [first, second] = [gate(), gate()];
    const write = async (title: string, body = '') => {
      await posts.replaceOne({}, { title, body }, { upsert: true });
      await quick.next();
    };
    await write('large', 'x'.repeat(4_100_000));
    context.wait = () => first.opened;
    await write('overflows');
    await write('stale');
    const isJudging = gate();
    context.wait = () => (isJudging.open(), second.opened);
    first.open();
    await isJudging.opened;
    await write('newest');
    expect((await slow.next()).kind).toBe('RESET');
    second.open();
    await write('last');
    expect(told(await slow.until(isLast))).toEqual(['CHANGED last']);
  });

  test('when a newcomer turns images on again before the stream has reached that write', async () => {
    const { watch, posts, connection } = await servePosts(post({}, waiting));
    const held = gate();
    const context: { wait?: () => unknown } = {};
    const [early, blocker] = [await watch(titled('a')), await watch(titled('big'), context)];
    await posts.drop();
    expect(told([await early.next(), await blocker.next()])).toEqual(['RESET', 'RESET']);
    await connection.createCollection('posts');
    context.wait = () => held.opened;
    await posts.insertMany([...Array.from({ length: 450 }, () => ({ title: 'big' })), { title: 'a' }]);
    await watch(titled('b'));
    await blocker.close();
    await posts.deleteOne({ title: 'a' });
    expect(['ADDED', 'RESET']).toContain((await early.next()).kind);
  });

  test('when the collection comes back with a collation', async () => {
    const { watch, posts, connection } = await servePosts();
    const { next } = await watch(titled('blue'));
    await posts.drop();
    expect((await next()).kind).toBe('RESET');
    await connection.createCollection('posts', { collation: { locale: 'en', strength: 2 } });
    await posts.insertMany([{ title: 'BLUE' }, { title: 'blue' }]);
    expect(told([await next()])).toEqual(['ADDED BLUE']);
  });

  test('when the driver cannot decode its document', async () => {
    const { watch, posts } = await servePosts();
    const [own, other] = [await watch(titled('a')), await watch(titled('last'))];
    await posts.insertOne({ title: 'a', pattern: new mongoose.mongo.BSONRegExp('(?i)a++') });
    await posts.insertOne({ title: 'last' });
    expect(told([await other.next()])).toEqual(['ADDED last']);
    await posts.insertOne({ title: 'a' });
    expect((await own.next()).kind).toBe('RESET');
  });
});

describe('one document does not end a subscription', () => {
  test('by more references than a request may read', async () => {
    const { watch, posts } = await servePosts(post({ links: [refTo('Post')] }), { limits: { documents: 5 } });
    const { insertedIds } = await posts.insertMany(Array.from({ length: 8 }, () => ({ title: 'a' })));
    const { next } = await watch();
    await posts.updateOne({}, { $set: { links: Object.values(insertedIds) } });
    expect((await next()).kind).toBe('RESET');
    await posts.insertOne({ title: 'last' });
    expect(told([await next()])).toEqual(['ADDED last']);
  });

  test('by a hook that throws for it, though one that throws for all does', async () => {
    const schema = post();
    let isShut = false;
    schema.pre('find', () => {
      if (isShut) throw new Error('Shut.');
    });
    schema.post('init', (document) => {
      if (document.title === 'damaged') throw new Error('It cannot be decrypted.');
    });
    const { watch, posts } = await servePosts(schema);
    const { next, result } = await watch();
    await posts.insertOne({ title: 'damaged' });
    expect((await next()).kind).toBe('RESET');
    isShut = true;
    await posts.insertOne({ title: 'a' });
    expect((await result()).errors).toMatchObject([{ message: 'Shut.' }]);
  });
});

test('a subscriber whose rules are always a little slow is left behind', async () => {
  const { watch, posts } = await servePosts(post({}, waiting));
  const context: { wait?: () => unknown } = {};
  const [slow, other] = [await watch(titled('a'), context), await watch(titled('last'))];
  context.wait = () => sleep(700);
  await posts.insertMany([...Array.from({ length: 950 }, () => ({ title: 'a' })), { title: 'last' }]);
  await other.next();
  context.wait = () => undefined;
  await posts.insertOne({ title: 'a' });
  let count = 0;
  const events = await slow.until(({ kind }) => kind === 'RESET' || ++count > 950);
  expect(events.at(-1).kind).toBe('RESET');
});

test('a value that is another on every read tells of no hidden write', async () => {
  const schema = post(
    {
      hash: { type: String, select: false },
      url: { type: String, get: (url: string) => `${url}?${randomUUID()}` },
    },
    { virtuals: { nonce: { type: 'String' } } },
  );
  schema.virtual('nonce').get(() => randomUUID());
  const { watch, posts } = await servePosts(schema);
  await posts.insertOne({ title: 'a', url: 'one' });
  const { until } = await watch('', {}, 'title url');
  for (const values of [{ hash: 'x' }, { url: 'two' }, { title: 'last' }])
    await posts.updateOne({}, { $set: values });
  expect((await until(isLast)).map(({ node }) => node.url.slice(0, 3))).toEqual(['two', 'two']);
});

test('a value of any type tells of its own changes, and of no hidden write', async () => {
  const { Decimal128, UUID, ObjectId } = mongoose.mongo;
  const { Types } = mongoose.Schema;
  const kinds: Record<string, [type: unknown, first: unknown, second: unknown]> = {
    bytes: [Buffer, Buffer.from('a'), Buffer.from('b')],
    chunks: [[Buffer], [Buffer.from('a')], [Buffer.from('b')]],
    files: [{ type: Map, of: Buffer }, { a: Buffer.from('a') }, { a: Buffer.from('b') }],
    price: [Types.Decimal128, new Decimal128('1.5'), new Decimal128('2.5')],
    uuid: [Types.UUID, new UUID(), new UUID()],
    large: [BigInt, 2n ** 60n, 2n ** 60n + 1n],
    at: [Date, new Date(1), new Date(2)],
    grid: [[[Number]], [[1]], [[2]]],
    extra: [Types.Mixed, { id: new ObjectId() }, { id: new ObjectId() }],
  };
  const column = (index: number) =>
    Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, kind[index]]));
  const { watch, posts } = await servePosts(post({ ...column(0), hash: { type: String, select: false } }));
  await posts.insertOne({ title: 'a', ...column(1) });
  const { until } = await watch();
  const changes = Object.entries(column(2)).map(([name, value]) => ({ [name]: value }));
  for (const values of [{ hash: 'x' }, { title: 'b' }, ...changes, { title: 'last' }])
    await posts.updateOne({}, { $set: values });
  expect(told(await until(isLast))).toEqual([...Array<string>(10).fill('CHANGED b'), 'CHANGED last']);
});

describe('middleware that selects part of a list', () => {
  const all = ['a', 'b', 'c'];
  const items = [1, 2, 3].map((size) => ({ size, tags: all }));

  test('gives the node that a query gives', async () => {
    const schema = post({ tags: [String] });
    schema.pre('find', function () {
      this.select({ tags: { $slice: -1 } });
    });
    const { watch, posts } = await servePosts(schema);
    const { next } = await watch('', {}, 'title tags');
    await posts.insertOne({ title: 'a', tags: all });
    expect((await next()).node).toEqual({ title: 'a', tags: ['c'] });
  });

  test("has the stages do what MongoDB's `find` does", async () => {
    const posts = (await connect()).db!.collection('posts');
    const { insertedIds } = await posts.insertMany([
      { title: 'a', body: 'b', tags: all, meta: { tags: all }, items },
      { tags: 'no list', meta: null, items: [1, {}, { tags: null }] },
      { items: { size: 2 } },
      {},
    ]);
    for (const projection of [
      { tags: { $slice: -1 }, 'meta.tags': { $slice: [1, 1] }, 'items.tags': { $slice: 1 } },
      { title: 1, tags: { $slice: 0 } },
      { body: 0, tags: { $slice: [-5, 2] } },
      { title: 1, items: { $elemMatch: { size: { $gt: 1 } } } },
      { items: { $elemMatch: { size: 9 } } },
      { body: 0, items: { $elemMatch: { size: 2 } }, tags: { $elemMatch: { $gt: 'a' } } },
    ])
      for (const _id of Object.values(insertedIds))
        expect(
          await posts.aggregate([{ $match: { _id } }, ...projectionStages(projection)]).toArray(),
        ).toEqual(await posts.find({ _id }, { projection }).toArray());
  });
});

test('a scope that only a stored collection can answer is refused at once', async () => {
  const schema = post({}, { scope: { mixed: { $text: { $search: 'a' } } } }).index({ title: 'text' });
  const { watch } = await servePosts(schema);
  await expect(watch()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

describe('events come on a connection', () => {
  async function watchOn(open: (dbName: string) => mongoose.Connection) {
    const { name, db } = await connect();
    const mongql = new Mongql({ ...LIVE, Schemas: [post()] });
    const schema = await mongql.generateSchema();
    const connection = open(name);
    onTestFinished(() => connection.close());
    const { next } = await ready(schema, POSTS, mongql.generateModels(connection));
    await db!.collection('posts').insertOne({ title: 'a' });
    return told([await next()]);
  }

  test('that is not open yet', async () => {
    const events = await watchOn((dbName) => {
      const connection = mongoose.createConnection();
      setTimeout(() => void connection.openUri(inject('replicaSetUri'), { dbName }), 100);
      return connection;
    });
    expect(events).toEqual(['ADDED a']);
  });

  test('with a read concern of its own', async () => {
    const events = await watchOn((dbName) =>
      mongoose.createConnection(inject('replicaSetUri'), { dbName, readConcernLevel: 'local' }),
    );
    expect(events).toEqual(['ADDED a']);
  });
});
