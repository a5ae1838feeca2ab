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

  it('never changes an item by a position that another has taken', async () => {
    const [a, b] = [
      { _id: newId(), n: 1 },
      { _id: newId(), n: 2 },
    ];
    const schema = item({ lines: [{ n: Number }] }, {}, { versionKey: false });
    schema.statics.preupdate = function () {
      return this.collection.updateMany({}, { $set: { lines: [b] } });
    };
    const { value, id, stored } = await serveItem(schema, { lines: [a, b] });
    await value(update, me, { data: { id, lines: [{ id: String(a._id), n: 9 }, { id: String(b._id) }] } });
    expect((await stored())?.lines).toEqual([{ ...a, n: 9 }, b]);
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
