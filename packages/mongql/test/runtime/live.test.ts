import { AsyncLocalStorage } from 'node:async_hooks';
import { printSchema } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { Mongql, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { newId, refTo, resource, serve } from '../support/serve.js';
import { open, ready } from '../support/subscribe.js';
import { serveTeams } from '../support/teams.js';

const LIVE: MongqlOptions = { styles: ['compact'], readers: 'anyone', live: true };
const [ann, bob] = [newId(), newId()];

async function servePosts(
  definition: object = {},
  config: SchemaConfig = {},
  change?: (schema: mongoose.Schema) => void,
  options?: object,
) {
  const post = resource('post', { title: String, user: refTo('User'), ...definition }, config, options);
  change?.(post);
  const api = await serve({ ...LIVE, Schemas: [post] });
  const watch = (viewer: unknown, args = '', fields = 'title', more = {}) =>
    ready(api.schema, `subscription { postChanges${args} { kind id node { ${fields} } } }`, {
      ...api.models,
      user: viewer && { id: viewer },
      ...more,
    });
  return { ...api, posts: api.collection('Post'), watch };
}

const told = (events: { kind: string; node?: { title: string } }[]) =>
  events.map(({ kind, node }) => `${kind} ${node?.title ?? ''}`.trim());
/** Events come in the order of the writes, so one last write shows that no other is on its way. */
const isLast = ({ node }: { node?: { title: string } }) => node?.title === 'last';

describe('the option', () => {
  const sdl = async (options: MongqlOptions, config?: SchemaConfig, schemaOptions?: object) =>
    printSchema(
      await new Mongql({
        ...options,
        Schemas: [resource('post', { at: Date }, config, schemaOptions)],
      }).generateSchema(),
    );

  test('adds the subscription only where it is asked for', async () => {
    expect(await sdl(LIVE)).toMatch(
      /postChanges\([^)]*where: PostWhereInput[^)]*as: PostAsEnum\s*\): PostChangeObject!/,
    );
    expect(await sdl({ ...LIVE, live: undefined })).not.toContain('Subscription');
    expect(await sdl(LIVE, { live: false })).not.toContain('Subscription');
    expect(await sdl({ live: true })).not.toContain('Subscription');
    expect(await sdl(LIVE, { generate: { query: { cursor: false } } })).not.toContain('Subscription');
    expect(await sdl(LIVE, { operationNameMapper: { postChanges: 'onPost' } })).toContain('onPost(');
  });

  test('says why a schema cannot have it', async () => {
    const series = { timeseries: { timeField: 'at' } };
    await expect(sdl({}, { live: true })).rejects.toThrow('"live" is part of the compact style');
    await expect(sdl(LIVE, { live: true }, series)).rejects.toThrow('no change stream for a time series');
    expect(await sdl(LIVE, {}, series)).not.toContain('Subscription');
  });
});

describe('events', () => {
  test('tell of writes through the API and past it', async () => {
    const { watch, value, posts } = await servePosts();
    const { next } = await watch(undefined);
    const { id } = await value('mutation { postCreate(data: { title: "a" }) { id } }', ann);
    expect(await next()).toEqual({ kind: 'ADDED', id, node: { title: 'a' } });
    await posts.updateOne({}, { $set: { title: 'b' } });
    await posts.replaceOne({}, { title: 'c' });
    await posts.deleteOne({});
    expect([await next(), await next(), await next()]).toEqual([
      { kind: 'CHANGED', id, node: { title: 'b' } },
      { kind: 'CHANGED', id, node: { title: 'c' } },
      { kind: 'REMOVED', id, node: null },
    ]);
  });

  test('follow a document into and out of `where`, under the collation', async () => {
    const { watch, posts } = await servePosts({ room: String }, {}, undefined, {
      collation: { locale: 'en', strength: 2 },
    });
    const { until } = await watch(ann, '(where: { room: { eq: "blue" } })');
    await posts.insertOne({ title: 'a', room: 'red' });
    for (const room of ['BLUE', 'green', 'red']) await posts.updateOne({}, { $set: { room } });
    await posts.insertOne({ title: 'last', room: 'blue' });
    expect(told(await until(isLast))).toEqual(['ADDED a', 'REMOVED', 'ADDED last']);
  });

  test('say nothing of what a viewer cannot read', async () => {
    const secret = { type: String, mongql: { readers: 'private' } };
    const { watch, posts } = await servePosts(
      {
        draft: Boolean,
        note: secret,
        hash: { type: String, select: false },
        meta: { seen: { type: Date, default: Date.now }, note: secret },
        items: [
          new mongoose.Schema({ token: { type: String, default: () => String(newId()) }, note: secret }),
        ],
      },
      { scope: { others: { draft: { $ne: true } }, mixed: { draft: { $ne: true } } } },
    );
    const [owner, other] = [await watch(ann, '', 'title note'), await watch(bob, '', 'title note')];
    const set = (values: object) => posts.updateOne({}, { $set: values });
    await posts.insertOne({ title: 'a', user: ann, draft: true, items: [{ note: 'x' }] });
    await set({ title: 'b' });
    await set({ draft: false, note: 'mine' });
    for (const path of ['note', 'meta.note', 'items.0.note', 'hash', 'unknown']) await set({ [path]: 'new' });
    await set({ draft: true, title: 'secret' });
    await posts.deleteOne({});
    await posts.insertOne({ title: 'last' });

    const seen = await other.until(isLast);
    expect(told(seen)).toEqual(['ADDED b', 'REMOVED', 'ADDED last']);
    expect(seen[0].node.note).toBeNull();
    const own = await owner.until(isLast);
    expect(told(own)).toEqual([
      'ADDED a',
      ...Array<string>(5).fill('CHANGED b'),
      'CHANGED secret',
      'REMOVED',
      'ADDED last',
    ]);
    expect(own[2].node.note).toBe('mine');
  });

  test('tell of a virtual that changes, and of a field that comes into sight', async () => {
    const { watch, posts } = await servePosts(
      {
        cents: { type: Number, select: false },
        user: refTo('User', { select: false }),
        note: { type: String, mongql: { readers: 'private' } },
      },
      { virtuals: { isFree: { type: 'Boolean' } } },
      (schema) => {
        schema.virtual('isFree').get(function () {
          return this.get('cents') === 0;
        });
      },
    );
    await posts.insertOne({ title: 'a', cents: 5, note: 'n', user: bob });
    const { next } = await watch(ann, '', 'isFree note');
    for (const values of [{ cents: 6 }, { cents: 0 }, { user: ann }])
      await posts.updateOne({}, { $set: values });
    expect([(await next()).node, (await next()).node]).toEqual([
      { isFree: true, note: null },
      { isFree: true, note: 'n' },
    ]);
  });

  test("pass the schema's middleware, each subscriber's in its own async context", async () => {
    const tenant = new AsyncLocalStorage<string>();
    const { watch, posts } = await servePosts({ tenant: String, body: String }, {}, (schema) => {
      schema.pre(/^find/, function (this: mongoose.Query<unknown, unknown>) {
        this.where({ tenant: tenant.getStore() }).select('-body');
      });
      schema.post('find', (rows: { title: string }[]) => {
        if (rows[0]?.title === 'dropped') rows.pop();
      });
    });
    const one = await tenant.run('one', () => watch(ann, '', 'title body'));
    const two = await tenant.run('two', () => watch(bob));
    await posts.insertMany([
      { title: 'first', tenant: 'one', body: 'text' },
      { title: 'dropped', tenant: 'one' },
      { title: 'second', tenant: 'two' },
    ]);
    await posts.updateOne({ title: 'first' }, { $set: { body: 'other' } });
    await posts.insertMany(['one', 'two'].map((name) => ({ title: 'last', tenant: name })));
    expect((await one.until(isLast)).map(({ node }) => node)).toEqual([
      { title: 'first', body: null },
      { title: 'last', body: null },
    ]);
    expect(told(await two.until(isLast))).toEqual(['ADDED second', 'ADDED last']);
  });

  test('serve text that looks like an expression or a database reference as it is stored', async () => {
    const { watch, posts, value } = await servePosts({ extra: mongoose.Schema.Types.Mixed });
    const { next } = await watch(ann, '', 'title extra');
    await posts.insertOne({ title: '$title', extra: { $ref: 'defs.json', $id: 1, 'a.b': '$$ROOT' } });
    expect((await next()).node).toEqual((await value('{ posts { nodes { title extra } } }', ann)).nodes[0]);
  });
});

describe('under roles', () => {
  async function serveNotes() {
    const api = await serveTeams({ live: true });
    const watch = (user: object | undefined, args = '', fields = 'title', how = ready) =>
      how(api.schema, `subscription { noteChanges${args} { kind id node { ${fields} } } }`, {
        ...api.models,
        user,
      });
    return { ...api, notes: api.collection('Note'), watch };
  }

  test('a node is what the viewer would query, references included', async () => {
    const { watch, notes, value, ann, bob, core } = await serveNotes();
    const fields = 'title budget tasks { text cost } team { slug } user { name email }';
    const subscriptions = [await watch({ id: ann }, '', fields), await watch({ id: bob }, '', fields)];
    const { insertedId } = await notes.insertOne({
      title: 'a',
      budget: 5,
      user: ann,
      team: core,
      tasks: [{ text: 't', cost: 1 }],
    });
    const nodes = await Promise.all(subscriptions.map(async ({ next }) => (await next()).node));
    const query = `{ note(by: { id: "${String(insertedId)}" }) { ${fields} } }`;
    expect(nodes).toEqual([await value(query, ann), await value(query, bob)]);
    expect(nodes.map(({ budget }) => budget)).toEqual([5, null]);
  });

  test('a role that is lost ends its events, whether another document or the context gave it', async () => {
    const { watch, notes, collection, bob, cy, core } = await serveNotes();
    const admin = { id: cy, role: 'admin' };
    const subscriptions = [await watch({ id: bob }), await watch(admin)];
    await notes.insertOne({ title: 'a', team: core });
    for (const { next } of subscriptions) expect((await next()).kind).toBe('ADDED');
    await collection('Membership').deleteMany({});
    admin.role = 'none';
    await notes.updateOne({}, { $set: { title: 'b' } });
    await notes.deleteOne({});
    await notes.insertOne({ title: 'last', editors: [bob, cy] });
    for (const { next } of subscriptions) expect(told([await next()])).toEqual(['ADDED last']);
  });

  test('`as` and a `where` role narrow them', async () => {
    const { watch, notes, cy } = await serveNotes();
    const { until } = await watch({ id: cy, role: 'support', region: 'north' }, '(as: support)');
    await notes.insertMany([
      { title: 'own', user: cy },
      { title: 'south', region: 'south' },
      { title: 'last', region: 'north' },
    ]);
    expect(told(await until(isLast))).toEqual(['ADDED last']);
  });

  test('a reference tells only of targets that the viewer can read', async () => {
    const { watch, notes, collection, ann, bob, core } = await serveNotes();
    const [one, other] = Object.values(
      (
        await collection('Team').insertMany([
          { slug: 'x', user: ann },
          { slug: 'y', user: ann },
        ])
      ).insertedIds,
    );
    await notes.insertOne({ title: 'a', user: bob, team: one });
    const all = await watch({ id: bob });
    const guess = await watch(
      { id: bob },
      `(where: { team: { id: { in: ["${String(other)}", "${String(core)}"] } } })`,
    );
    for (const team of [other, core]) await notes.updateOne({}, { $set: { team } });
    await notes.insertOne({ title: 'last', team: core });
    expect(told(await all.until(isLast))).toEqual(['CHANGED a', 'ADDED last']);
    expect(told(await guess.until(isLast))).toEqual(['ADDED a', 'ADDED last']);
  });

  test('what a query would refuse is refused, and so is a condition on another document', async () => {
    const { watch, bob } = await serveNotes();
    await expect(watch(undefined)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    await expect(watch({ id: bob }, '(where: { budget: { gt: 1 } })')).rejects.toMatchObject({
      code: 'FORBIDDEN',
    });
    for (const where of ['{ slug: { eq: "core" } }', `{ id: { ne: "${String(bob)}" } }`, '{ exists: true }'])
      await expect(watch({ id: bob }, `(where: { team: ${where} })`)).rejects.toThrow(
        "covers the document's own fields",
      );
  });

  test.each([new Date(1), 1, '2020-01-01T00:00:00Z'])(
    'no event follows once the sign-in has run out, at %s',
    async (expiresAt) => {
      const { watch, notes, bob } = await serveNotes();
      const user = { id: bob, expiresAt: new Date(Date.now() + 3_600_000) };
      const { result } = await watch(user);
      Object.assign(user, { expiresAt });
      await notes.insertOne({ title: 'a', user: bob });
      expect(await result()).toMatchObject({
        data: null,
        errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
      });
      expect(await result()).toBeNull();
      await expect(watch(user, '', 'title', open)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    },
  );
});

describe('one subscriber does not harm another', () => {
  test('by a scope that throws, or that MongoDB cannot work out for one document', async () => {
    const mixed = (context: object) => (context as { scope: () => Record<string, unknown> }).scope();
    const { watch, posts } = await servePosts({ size: Number }, { scope: { mixed } });
    let isBroken = false;
    const scoped = (scope: () => object) => watch(undefined, '', 'title', { scope });
    const throwing = await scoped(() => (isBroken ? JSON.parse('') : {}));
    const dividing = await scoped(() => ({ $expr: { $divide: [1, '$size'] } }));
    const plain = await scoped(() => ({}));
    isBroken = true;
    await posts.insertOne({ title: 'a', size: 0 });
    expect((await throwing.result()).errors).toHaveLength(1);
    expect(await throwing.result()).toBeNull();
    expect(told([await dividing.next(), await plain.next()])).toEqual(['RESET', 'ADDED a']);
  });

  test('by a scope that hangs', async () => {
    const mixed = (context: object) => (context as { wait: Promise<Record<string, unknown>> }).wait;
    const { watch, posts, schema, models } = await servePosts({}, { scope: { mixed } });
    const context = { ...models, wait: Promise.resolve({}) };
    const slow = await ready(schema, 'subscription { postChanges { kind } }', context);
    const quick = await watch(undefined, '', 'title', { wait: {} });
    let answer = (_filter: object) => {};
    context.wait = new Promise((resolve) => (answer = resolve));
    await posts.insertMany([...Array.from({ length: 450 }, () => ({ title: 'a' })), { title: 'last' }]);
    expect(await quick.until(isLast)).toHaveLength(451);
    answer({});
    expect(await slow.next()).toEqual({ kind: 'RESET' });
  });
});
