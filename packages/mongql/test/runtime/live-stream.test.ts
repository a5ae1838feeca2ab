import mongoose from 'mongoose';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { Mongql, type MongqlOptions } from '../../src/index.js';
import { newId, resource, serve, type Topology } from '../support/serve.js';
import { applied, open, ready } from '../support/subscribe.js';

const POSTS = 'subscription { postChanges { kind id node { id title } } }';
/** Only MongoDB can say what this matches. */
const TITLED = POSTS.replace('postChanges', 'postChanges(where: { title: { gte: "" } })');
const LIVE: MongqlOptions = { styles: ['compact'], readers: 'anyone', live: true };
const schemas = () => ['post', 'tag'].map((name) => resource(name, { title: String, body: String }));

async function servePosts(options: MongqlOptions = {}, topology?: Topology) {
  const api = await serve({ ...LIVE, Schemas: schemas(), ...options }, topology);
  const watch = (viewer?: unknown, source = POSTS) =>
    ready(api.schema, source, { ...api.models, user: viewer && { id: viewer } });
  /** As the server sees them. */
  const streams = async () => {
    const found = await api.connection
      .getClient()
      .db('admin')
      .aggregate([
        { $currentOp: { idleCursors: true } },
        { $match: { ns: new RegExp(`^${api.connection.name}\\.`), 'cursor.tailable': true } },
      ])
      .toArray();
    return new Set(found.map(({ cursor }) => String(cursor.cursorId))).size;
  };
  return { ...api, posts: api.collection('Post'), watch, streams };
}

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => String(message)).join('\n');
}

const soon = (check: () => Promise<unknown>) => vi.waitFor(check, { timeout: 20_000 });

describe('the stream', () => {
  test('is one for all subscribers of a database, and is open only while there is one', async () => {
    const { watch, streams, posts, collection } = await servePosts();
    expect(await streams()).toBe(0);
    const subscriptions = await Promise.all(Array.from({ length: 150 }, () => watch(newId())));
    await posts.insertOne({ title: 'before' });
    const tags = await watch(undefined, 'subscription { tagChanges { kind node { title } } }');
    await collection('Tag').insertOne({ title: 'tag' });
    await posts.insertOne({ title: 'after' });
    expect((await tags.next()).node.title).toBe('tag');
    for (const { next } of subscriptions)
      expect([(await next()).node.title, (await next()).node.title]).toEqual(['before', 'after']);
    await soon(async () => expect(await streams()).toBe(1));

    const waiting = tags.result();
    await Promise.all([...subscriptions, tags].map(({ close }) => close()));
    expect(await waiting).toBeNull();
    await soon(async () => expect(await streams()).toBe(0));
    const { next } = await watch();
    await posts.insertOne({ title: 'again' });
    expect((await next()).node.title).toBe('again');
  });

  test("takes no read for a subscriber whom a write cannot concern, and shares the others' reads", async () => {
    const { watch, posts, reads } = await servePosts();
    const own = 'subscription { postChanges(as: owner) { kind } }';
    const viewers = Array.from({ length: 50 }, newId);
    const [first] = await Promise.all(viewers.map((viewer) => watch(viewer, own)));
    const judged = () => reads.splice(0).filter(({ name }) => name !== 'getMore');
    judged();
    await posts.insertOne({ user: viewers[0] });
    await first!.next();
    expect(judged()).toHaveLength(0);

    const all = await Promise.all(viewers.map((viewer) => watch(viewer, TITLED)));
    judged();
    await posts.insertOne({ title: 'a' });
    await Promise.all(all.map(({ next }) => next()));
    expect(judged()).toHaveLength(1);
  });

  test('keeps the databases of tenants apart', async () => {
    const { watch, posts, mongql, schema, connection } = await servePosts();
    const tenant = connection.useDb(`${connection.name}-b`);
    const [first, second] = [await watch(), await ready(schema, POSTS, mongql.generateModels(tenant))];
    await posts.insertOne({ title: 'first' });
    await tenant.collection('posts').insertOne({ title: 'second' });
    expect([(await first.next()).node.title, (await second.next()).node.title]).toEqual(['first', 'second']);
    await tenant.dropDatabase();
  });

  test("ends when a renewed context leads to another tenant's database", async () => {
    const { posts, mongql, models, schema, connection } = await servePosts();
    const context = { ...models };
    const { result } = await ready(schema, POSTS, context);
    const tenant = connection.useDb(`${connection.name}-b`);
    Object.assign(context, mongql.generateModels(tenant));
    await Promise.all(Object.values(context).map((model) => model.init()));
    await posts.insertOne({ title: 'of the first tenant' });
    expect(await result()).toMatchObject({ data: null, errors: [{ extensions: { code: 'CONFLICT' } }] });
    await tenant.dropDatabase();
  });

  test('delivers a write of more documents than any queue holds to a reader that keeps up', async () => {
    const { watch, posts } = await servePosts();
    const { until } = await watch();
    const writing = posts.insertMany(Array.from({ length: 1200 }, (_, index) => ({ title: String(index) })));
    const events = await until(({ kind, node }) => kind === 'RESET' || node.title === '1199');
    await writing;
    expect(applied([], events).size).toBe(1200);
  });
});

describe('RESET', () => {
  test('takes the place of what a reader has left unread, which then costs nothing', async () => {
    const { watch, posts, reads } = await servePosts();
    const [stalled, other] = [await watch(undefined, TITLED), await watch()];
    for (let round = 0; round < 12; round++) {
      await posts.insertOne({ title: 'large', body: 'x'.repeat(500_000) });
      expect((await other.next()).kind).toBe('ADDED');
    }
    await other.close();
    const own = await watch(
      undefined,
      'subscription { postChanges(where: { title: { eq: "last" } }) { kind } }',
    );
    reads.length = 0;
    await posts.insertMany([{ title: 'a' }, { title: 'b' }, { title: 'last' }]);
    await own.next();
    expect(reads.filter(({ name }) => name === 'aggregate')).toHaveLength(0);

    expect(await stalled.next()).toEqual({ kind: 'RESET', id: null, node: null });
    await posts.insertOne({ title: 'new' });
    expect((await stalled.next()).node.title).toBe('new');
  });

  test('takes the place of events that were judged over a minute ago', async () => {
    const { watch, posts } = await servePosts();
    const [stalled, other] = [await watch(), await watch()];
    await posts.insertOne({ title: 'a' });
    await other.next();
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    const event = await stalled.next().finally(() => clock.mockRestore());
    expect(event.kind).toBe('RESET');
  });

  type Api = Awaited<ReturnType<typeof servePosts>>;
  test.each<[string, (api: Api) => Promise<unknown>]>([
    ['the collection is dropped', ({ posts }) => posts.drop()],
    ['the database is dropped', ({ connection }) => connection.dropDatabase()],
    [
      'another collection takes its name',
      async ({ collection }) => {
        await collection('Tag').insertOne({});
        await collection('Tag').rename('posts', { dropTarget: true });
      },
    ],
    [
      'images are turned off',
      async ({ connection, posts }) => {
        await connection.db!.command({ collMod: 'posts', changeStreamPreAndPostImages: { enabled: false } });
        await posts.updateOne({}, { $set: { title: 'b' } });
      },
    ],
    [
      'two images are too large for one event',
      ({ posts }) =>
        posts
          .updateOne({}, { $set: { body: 'x'.repeat(9_000_000) } })
          .then(() => posts.updateOne({}, { $set: { title: 'b' } })),
    ],
  ])('comes when %s, and events go on', async (_name, harm) => {
    const api = await servePosts();
    await api.posts.insertOne({ title: 'a' });
    const { until } = await api.watch();
    await harm(api);
    await until(({ kind }) => kind === 'RESET');
    const { insertedId } = await api.posts.insertOne({ title: '0' });
    let count = 0;
    // A new collection has no images, so its first update gives one more RESET.
    const writer = setInterval(
      () => void api.posts.updateOne({ _id: insertedId }, { $set: { title: String(++count) } }),
      200,
    );
    const events = await until(({ kind, id }) => kind === 'CHANGED' && id === String(insertedId)).finally(
      () => clearInterval(writer),
    );
    expect(Number(events.at(-1).node.title)).toBeGreaterThan(0);
  });
});

describe('subscribing is refused', () => {
  test("past `limits.subscriptions`, until one of that viewer's ends", async () => {
    const { watch } = await servePosts({ limits: { subscriptions: 2 } });
    const viewer = newId();
    const refused = 'subscription { postChanges(where: { title: {} }) { kind } }';
    await expect(watch(viewer, refused)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
    const [first] = await Promise.all([watch(viewer), watch(viewer)]);
    await expect(watch(viewer)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await watch(newId());
    await first.close();
    await watch(viewer);
  });

  test('on a standalone server, and the log says what to do', async () => {
    const logged = warnings();
    const { watch } = await servePosts({}, 'standalone');
    await expect(watch()).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('log says why'),
    });
    expect(logged()).toContain('rs.initiate()');
  });

  test('where images cannot be turned on, and the log names the command', async () => {
    const logged = warnings();
    const { watch, posts, connection, streams } = await servePosts();
    await posts.drop();
    await connection.db!.createCollection('posts', { viewOn: 'tags', pipeline: [] });
    await expect(watch()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(logged()).toContain(
      'runCommand({ collMod: "posts", changeStreamPreAndPostImages: { enabled: true } })',
    );
    await soon(async () => expect(await streams()).toBe(0));
  });

  test('where streams would take over half of the pool', async () => {
    const logged = warnings();
    const { connection } = await servePosts();
    const small = await mongoose
      .createConnection(inject('replicaSetUri'), { dbName: connection.name, maxPoolSize: 1 })
      .asPromise();
    onTestFinished(() => small.close());
    const mongql = new Mongql({ ...LIVE, Schemas: schemas() });
    await expect(
      open(await mongql.generateSchema(), POSTS, mongql.generateModels(small)),
    ).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(logged()).toContain('maxPoolSize');
  });
});

test('a subscription ends with an error when its connection is closed', async () => {
  warnings();
  const { connection, mongql, schema } = await servePosts();
  const own = await mongoose
    .createConnection(inject('replicaSetUri'), { dbName: connection.name })
    .asPromise();
  const { result } = await ready(schema, POSTS, mongql.generateModels(own));
  await own.close();
  expect(await result()).toMatchObject({ errors: [{ extensions: { code: 'UNAVAILABLE' } }] });
  expect(await result()).toBeNull();
});
