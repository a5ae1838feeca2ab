import { setTimeout } from 'node:timers/promises';
import { graphql } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serveBlog } from '../support/blog.js';
import { newId, refTo, resource, serve } from '../support/serve.js';

const { Schema } = mongoose;
const owner = newId();
const me = String(owner);
const update = 'mutation($data: UpdateItemInput!) { updateItem(data: $data) { id } }';
const item = (definition: object, config = {}, options = {}) =>
  resource('item', { user: refTo('User'), ...definition }, config, options);

async function serveItem(schema: mongoose.Schema, stored: object, ...more: mongoose.Schema[]) {
  const api = await serve({ Schemas: [schema, ...more] });
  const { insertedId } = await api.collection('Item').insertOne({ user: owner, ...stored });
  return {
    ...api,
    id: String(insertedId),
    stored: () => api.collection('Item').findOne({ _id: insertedId }),
  };
}

describe('populating middleware', () => {
  it.each([false, true])('loses no reference to an update (with a post hook: %s)', async (hasPostHook) => {
    const schema = item({ lines: [{ tag: refTo('Tag'), more: [refTo('Tag')], n: Number }] });
    schema.pre(/^find/, function (this: mongoose.Query<unknown, unknown>) {
      void this.populate('lines.tag lines.more');
    });
    if (hasPostHook) schema.post('find', () => undefined);
    const line = { _id: newId(), tag: newId(), more: [newId()] };
    const { value, id, stored } = await serveItem(
      schema,
      { lines: [line] },
      resource('tag', { name: String }),
    );
    await value(update, me, { data: { id, lines: [{ id: String(line._id) }, { n: 2 }] } });
    expect((await stored())?.lines[0]).toEqual(line);
  });

  it('does not change what a reference reads as', async () => {
    const schema = item({ tags: [refTo('Tag')], n: { type: Number, get: Number } });
    schema.pre('find', function () {
      void this.populate({ path: 'tags', select: '-_id', options: { limit: 1 } });
    });
    const tags = [newId(), newId()];
    const { value, collection } = await serveItem(schema, { tags, n: 1 }, resource('tag', { name: String }));
    await collection('Tag').insertMany(tags.map((_id) => ({ _id })));
    expect(await value('{ getMixedItemsWhole { n tags { id } } }')).toEqual([
      { n: 1, tags: tags.map((id) => ({ id: String(id) })) },
    ]);
  });
});

describe('other ways to shape reads', () => {
  it('a replaced find bounds them as middleware does', async () => {
    const schema = item({ deleted: Boolean });
    schema.statics.find = function () {
      return mongoose.Model.find.call(this).where({ deleted: { $ne: true } });
    };
    const { value, error, id } = await serveItem(schema, { deleted: true });
    expect(await value('{ getMixedItemsCount }')).toBe(0);
    expect((await error(update, me, { data: { id } })).code).toBe('NOT_FOUND');
  });

  it('lean() and select() in middleware break neither updates nor cursors', async () => {
    const schema = item({ n: Number });
    schema.pre('find', function () {
      void this.lean().select('-n');
    });
    const { value, error, id, stored } = await serveItem(schema, { n: 1 });
    await value(update, me, { data: { id, n: 2 } });
    expect((await stored())?.n).toBe(2);
    expect(
      (await error('{ getCursorMixedItemsWhole(orderBy: [{ n: ASC }]) { edges { cursor } } }')).code,
    ).toBe('BAD_USER_INPUT');
  });

  it('a collation does not make two owners one', async () => {
    const schema = item({ user: String, n: Number }, {}, { collation: { locale: 'en', strength: 2 } });
    const { value, error, id } = await serveItem(schema, { user: 'aB' });
    const counts = async (viewer: string) => [
      await value('{ getSelfItemsCount }', viewer),
      await value('{ getOthersItemsCount }', viewer),
    ];
    expect([await counts('aB'), await counts('Ab')]).toEqual([
      [1, 0],
      [0, 1],
    ]);
    expect((await error(update, 'Ab', { data: { id } })).code).toBe('NOT_FOUND');
  });

  it('an unselected part of a Mixed path hides all of it', async () => {
    const schema = item({ meta: {}, n: Number });
    schema.add({ 'meta.secret': { type: String, select: false } });
    const { error } = await serveItem(schema, {});
    expect((await error('{ getMixedItemsWhole { meta } }')).message).toMatch(/Cannot query field "meta"/);
  });
});

describe('scopes', () => {
  it.each([
    { $in: undefined },
    { $in: [undefined] },
    { $lte: undefined },
    { $ne: undefined },
    { $nin: [undefined] },
  ])('match nothing on %o', async (n) => {
    const { value, collection } = await serveItem(
      item({ n: Number }, { scope: { mixed: () => ({ n }) } }),
      {},
    );
    await collection('Item').insertOne({ n: 1 });
    expect(await value('{ getMixedItemsCount }')).toBe(0);
  });

  it('bound the writes of shared data', async () => {
    const schema = item(
      { team: String },
      { owner: false, authorize: () => true, scope: { others: ({ user }) => ({ team: user.id }) } },
    );
    const { value, error, id } = await serveItem(schema, { team: 'b' });
    expect((await error(update, 'a', { data: { id } })).code).toBe('NOT_FOUND');
    expect(await value(update, 'b', { data: { id } })).toEqual({ id });
  });
});

describe('saving', () => {
  it('neither checks nor hashes a stored password again, and still serves what needs it', async () => {
    const schema = item(
      {
        n: Number,
        password: { type: String, select: false, required: true, maxLength: 6 },
        confirm: { type: String, select: false, required: true },
      },
      { virtuals: { size: { type: 'Int' } } },
    );
    schema.virtual('size').get(function () {
      return this.get('password').length;
    });
    schema.pre('save', function () {
      if (this.get('password')) this.set('password', `hash of ${String(this.get('password'))}`);
    });
    const { value, id, stored } = await serveItem(schema, { password: 'hash of a' });
    expect(await value(update.replace('{ id }', '{ size }'), me, { data: { id, n: 1 } })).toEqual({
      size: 9,
    });
    expect(await stored()).toMatchObject({ n: 1, password: 'hash of a' });
    await value(update, me, { data: { id, password: 'b' } });
    expect((await stored())?.password).toBe('hash of b');
  });

  it('does the same in nested objects, subdocuments and lists, and loses none that are written whole', async () => {
    const secret = { type: String, select: false, required: true, maxLength: 6 };
    const rehash = (path: string) =>
      function (this: mongoose.Document) {
        if (this.get(path)) this.set(path, `hash of ${String(this.get(path))}`);
      };
    const part = new Schema({ label: String, secret }).pre('save', rehash('secret'));
    const schema = item({ n: Number, local: { label: String, secret }, one: part, many: [part] });
    schema.pre('save', rehash('local.secret')).pre('save', function () {
      if (this.get('n') === 2) for (const path of ['local', 'one', 'many']) this.markModified(path);
    });
    const kept = { secret: 'hash of a' };
    const [first, second] = [newId(), newId()];
    const { value, id, stored } = await serveItem(schema, {
      local: kept,
      one: { _id: newId(), ...kept },
      many: [first, second].map((_id) => ({ _id, ...kept })),
    });
    const label = 'x';
    const many = [{ id: String(second), label }, { id: String(first) }];
    for (const change of [{ n: 1 }, { local: { label }, one: { label }, many }, { n: 2 }]) {
      await value(update, me, { data: { id, ...change } });
      expect(await stored()).toMatchObject({ local: kept, one: kept, many: [kept, kept] });
    }
    expect(await stored()).toMatchObject({
      local: { label },
      one: { label },
      many: [{ label }, { _id: first }],
    });
    const secrets = {
      local: { secret: 'b' },
      one: { secret: 'c' },
      many: [{ id: String(first), secret: 'd' }, { secret: 'e' }],
    };
    await value(update, me, { data: { id, ...secrets } });
    expect(await stored()).toMatchObject({
      local: { secret: 'hash of b' },
      one: { secret: 'hash of c' },
      many: [{ secret: 'hash of d' }, { secret: 'hash of e' }],
    });
  });

  it('lets middleware clear an unselected path', async () => {
    const token = { type: String, select: false };
    const schema = item({ email: String, token, reset: { token, by: String } });
    schema.pre('save', function () {
      for (const path of ['token', 'reset.token']) this.set(path, undefined);
    });
    const { value, id, stored } = await serveItem(schema, { token: 't', reset: { token: 't', by: 'a' } });
    await value(update, me, { data: { id, email: 'new' } });
    expect(await stored()).toEqual({ _id: expect.anything(), user: owner, email: 'new', reset: { by: 'a' } });
  });

  it('is not stopped by an unselected path that mongoose could not load', async () => {
    const hidden = {
      kind: { type: String, default: 'k', immutable: true, select: false },
      pin: { type: Number, select: false },
    };
    const { value, id, stored } = await serveItem(item({ n: Number, ...hidden }, {}, { strict: 'throw' }), {
      kind: 'k',
      pin: 'none',
    });
    await value(update, me, { data: { id, n: 1 } });
    expect(await stored()).toMatchObject({ n: 1, kind: 'k', pin: 'none' });
  });

  it('returns what a read gives, where middleware encodes what is stored', async () => {
    const schema = item({ note: String });
    const recode = (document: mongoose.Document, from: BufferEncoding, to: BufferEncoding) =>
      void document.set('note', Buffer.from(document.get('note'), from).toString(to));
    schema.pre('save', function () {
      recode(this, 'utf8', 'hex');
    });
    schema.post('init', (document) => recode(document, 'hex', 'utf8'));
    const { value, id, stored } = await serveItem(schema, { note: '61' });
    expect(await value('mutation { createItems(datas: [{ note: "b" }]) { note } }', me)).toEqual([
      { note: 'b' },
    ]);
    expect(await value(update.replace('{ id }', '{ note }'), me, { data: { id, note: 'c' } })).toEqual({
      note: 'c',
    });
    expect((await stored())?.note).toBe('63');
  });

  it.each(['schema', 'validate', 'get', 'set', 'save', 'isModified'])(
    'takes a path named %s',
    async (name) => {
      const schema = item(
        { [name]: String, about: new Schema({ n: Number }) },
        {},
        { suppressReservedKeysWarning: true },
      );
      const { value } = await serve({ Schemas: [schema] });
      const { id } = await value(`mutation { createItem(data: { ${name}: "a" }) { id } }`, me);
      const change = { [name]: 'b', about: { n: 1 } };
      expect(
        await value(update.replace('{ id }', `{ ${name} about { n } }`), me, { data: { id, ...change } }),
      ).toEqual(change);
    },
  );

  it('serves a nested path that a virtual stands over', async () => {
    // As translation plugins do, since mongoose refuses the virtual once the path is there.
    const translated = item({});
    translated.virtual('title').get(() => 'in my language');
    translated.add({ title: { en: String, de: String } });
    const { value, id } = await serveItem(translated, { title: { en: 'a' } });
    expect(
      await value(update.replace('{ id }', '{ title { en de } }'), me, { data: { id, title: { de: 'b' } } }),
    ).toEqual({ title: { en: 'a', de: 'b' } });
  });

  it('keeps an empty object in JSON, which mongoose would drop even where it is required', async () => {
    const { value, id, stored } = await serveItem(
      item({ meta: { type: Schema.Types.Mixed, required: true } }),
      { meta: { a: 1 } },
    );
    for (const meta of [{ a: { b: {} }, c: [{}] }, {}]) {
      await value('mutation($meta: JSON!) { createItem(data: { meta: $meta }) { id } }', me, { meta });
      await value(update, me, { data: { id, meta } });
      expect((await stored())?.meta).toEqual(meta);
      expect((await value('{ getSelfItemsWhole { meta } }', me)).at(-1)).toEqual({ meta });
    }
  });

  it('leaves an _id that is not writable to middleware', async () => {
    const schema = item({ _id: Number, n: Number }, { fields: { _id: { writable: false } } });
    schema.pre('save', function () {
      this.set('_id', 7);
    });
    const { value, error } = await serve({ Schemas: [schema] });
    expect(await value('mutation { createItem(data: { n: 1 }) { id } }', me)).toEqual({ id: '7' });
    expect((await error('mutation { createItem(data: { id: 8 }) { id } }', me)).message).toMatch(
      /"id" is not defined|unknown field "id"/,
    );
  });

  it('never changes an item by a position that another has taken', async () => {
    const [a, b] = [
      { _id: newId(), n: 1 },
      { _id: newId(), n: 2 },
    ];
    const schema = item({ lines: [{ n: Number }] }, {}, { versionKey: false });
    schema.statics.preupdate = function () {
      return this.collection.updateMany({}, { $set: { lines: [b] } });
    };
    const { value, error, id, stored } = await serveItem(schema, { lines: [a, b] });
    const lines = [{ id: String(a._id), n: 9 }, { id: String(b._id) }];
    expect((await error(update, me, { data: { id, lines } })).fields).toMatchObject([{ path: 'lines.0.id' }]);
    expect((await stored())?.lines).toEqual([b]);
    await value(update, me, { data: { id, lines: [{ id: String(b._id), n: 9 }] } });
    expect((await stored())?.lines).toEqual([{ ...b, n: 9 }]);
  });

  it('reaches a map in a list in a map', async () => {
    const _id = newId();
    const schema = item({ outer: { type: Map, of: [new Schema({ inner: { type: Map, of: Number } })] } });
    const { value, id, stored } = await serveItem(schema, { outer: { z: [{ _id, inner: { k: 1 } }] } });
    await value(update, me, {
      data: { id, outer: [{ key: 'z', value: [{ id: String(_id), inner: [{ key: 'k', value: 9 }] }] }] },
    });
    expect((await stored())?.outer).toEqual({ z: [{ _id, inner: { k: 9 } }] });
  });

  it('lets a default read the owner', async () => {
    const editor = { type: Schema.Types.ObjectId, default: (document) => document.user };
    const { value } = await serveItem(item({ editor }), {});
    expect(await value('mutation { createItem(data: {}) { editor } }', me)).toEqual({ editor: me });
  });
});

describe('transactions', () => {
  const createTwo = 'mutation { createItems(datas: [{ n: 1 }, { n: 2 }]) { n } }';

  it.each([{ read: 'secondaryPreferred', readConcern: { level: 'majority' } }, { capped: 4096 }])(
    'work with the schema options %o',
    async (options) => {
      const { value, id } = await serveItem(item({ n: Number }, {}, options), { n: 0, __v: 0 });
      expect(await value(createTwo, me)).toHaveLength(2);
      expect(await value(`mutation { updateItems(datas: [{ id: "${id}", n: 3 }]) { n } }`, me)).toEqual([
        { n: 3 },
      ]);
    },
  );

  it("roll back middleware's writes under transactionAsyncLocalStorage", async () => {
    mongoose.set('transactionAsyncLocalStorage', true);
    onTestFinished(() => void mongoose.set('transactionAsyncLocalStorage', false));
    const schema = item({ n: { type: Number, max: 1 } });
    schema.post('save', (document: mongoose.Document) => document.db.model('Log').create({}));
    const { error, collection } = await serveItem(schema, {}, resource('log', { text: String }));
    expect((await error(createTwo, me)).code).toBe('BAD_USER_INPUT');
    expect(await collection('Log').countDocuments()).toBe(0);
  });

  it('take a context with private members', async () => {
    const { schema, model } = await serveItem(item({ n: Number }), {});
    class AppContext {
      readonly Item = model('Item');
      readonly #id = me;
      get user() {
        return { id: this.#id };
      }
    }
    expect(
      (await graphql({ schema, source: createTwo, contextValue: new AppContext() })).errors,
    ).toBeUndefined();
  });

  it("of the app's own take sibling reads one at a time", async () => {
    const { value, connection } = await serveItem(item({ n: Number }), { n: 1 });
    const source = '{ getPaginatedMixedItemsWhole(pagination: {}) { count data { n } } }';
    let running = 0;
    const overlaps: number[] = [];
    connection.getClient().on('commandStarted', () => overlaps.push(running++));
    connection.getClient().on('commandSucceeded', () => running--);
    expect(await connection.transaction((dbSession) => value(source, me, {}, { dbSession }))).toEqual({
      count: 1,
      data: [{ n: 1 }],
    });
    expect(Math.max(...overlaps)).toBe(0);
  });
});

it('an execution in the same process gives a date as a client would get it', async () => {
  const { schema, model } = await serveItem(item({ at: Date }), { at: new Date(0) });
  const { data } = await graphql({
    schema,
    source: '{ getMixedItemsWhole { at } }',
    contextValue: { Item: model('Item') },
  });
  expect(data).toEqual({ getMixedItemsWhole: [{ at: '1970-01-01T00:00:00.000Z' }] });
});

it('documents that lack a required value leave no rejection unhandled', async () => {
  const { run, collection, ids } = await serveBlog({
    change: ({ post }) => post.path('title').required(true),
  });
  await collection('Post').insertMany([{ user: ids.a }, {}]);
  const unhandled = vi.fn();
  process.on('unhandledRejection', unhandled);
  onTestFinished(() => void process.off('unhandledRejection', unhandled));
  const { errors } = await run('{ getMixedPostsWhole { user @include(if: true) { name } title } }');
  await setTimeout(100);
  expect(errors[0].message).toMatch(/non-nullable field MixedPostObject.title/);
  expect(unhandled).not.toHaveBeenCalled();
});
