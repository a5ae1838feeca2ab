import { setImmediate } from 'node:timers/promises';
import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { Context } from '../../src/index.js';
import { newId, refTo, resource, serve as serveAlone } from '../support/serve.js';
import { viewer } from '../support/shared-database.js';
import { catchWarnings, itemServer, names } from './items.js';

const { Schema } = mongoose;
const { Mixed } = Schema.Types;
const serveItems = itemServer();

/** A getter makes a read go through mongoose's documents. */
const withGetter = { type: String, get: (text: string) => text };

describe('an _id of another type than its schema has', () => {
  it.each([
    ['legacy-7', String],
    ['legacy-7', withGetter],
    [7, withGetter],
    [String(newId()), withGetter],
  ])('%s is served as text, updated and deleted', async (_id, name) => {
    const { insert, value, update, deleting, items, id } = await serveItems(
      { name },
      { stored: { _id, name: 'a' } },
    );
    const usual = newId();
    await insert({ _id: usual, name: 'b' });
    expect(await value('{ getAllSelfItemsWhole { id name } }')).toEqual([
      { id, name: 'a' },
      { id: String(usual), name: 'b' },
    ]);
    expect(await update({ name: 'c' }, 'id name')).toEqual({ id, name: 'c' });
    expect(await items.distinct('_id', { name: 'c' })).toEqual([_id]);
    expect(await value(deleting)).toEqual({ id });
    expect(await items.distinct('name')).toEqual(['b']);
  });

  it("leaves no rejection unhandled in a list that a user's resolver returns", async () => {
    const rejections: unknown[] = [];
    const note = (reason: unknown) => void rejections.push(reason);
    process.on('unhandledRejection', note);
    onTestFinished(() => void process.off('unhandledRejection', note));
    catchWarnings();
    const own = (_: unknown, { lean }: { lean: boolean }, context: Context) =>
      (context as { Item: mongoose.Model<object> }).Item.find({}, null, { lean, sort: 'name' });
    const { insert, run } = await serveItems(
      { name: String, next: refTo('Item') },
      {
        global: {
          Typedefs: { init: { item: 'type Query { own(lean: Boolean!): [SelfItemObject!] }' } },
          Resolvers: { init: { item: { Query: { own } } } },
        },
      },
    );
    const first = newId();
    await insert({ _id: first, name: 'a', next: first }, { _id: 'legacy-7', name: 'b', next: first });
    const next = { name: 'a' };
    expect(await run('{ own(lean: true) { id next { name } } }')).toEqual({
      data: { own: [String(first), 'legacy-7'].map((id) => ({ id, next })) },
    });
    // The resolver's own mongoose has dropped the id that it could not cast.
    const { errors } = await run('{ own(lean: false) { id next { name } } }');
    expect(errors.map(({ path }: { path: unknown }) => path)).toEqual([['own', 1, 'id']]);
    await setImmediate();
    expect(rejections).toEqual([]);
  });
});

describe('a stored value that mongoose cannot cast', () => {
  it.each([
    ['NaN', Number, NaN],
    ['text in a number', Number, 'many'],
    ['text in a date', Date, 'soon'],
    ['an object in a string', String, { a: 1 }],
    ['text in a reference', refTo('Item'), 'nobody'],
    ['text in a subdocument', new Schema({ n: Number }), 'text'],
    ['text in a nested object', { n: Number }, 'text'],
  ])('is passed over by other updates, and removed by null: %s', async (_, odd, value) => {
    const { update, stored } = await serveItems({ name: String, odd }, { stored: { odd: value } });
    await update({ name: 'a' });
    expect(await stored()).toEqual({ name: 'a', odd: value });
    await update({ odd: null });
    expect(await stored()).toEqual({ name: 'a' });
  });

  it.each([
    ['a nested object', { n: Number, label: String }],
    ['a subdocument', new Schema({ n: Number, label: String }, { _id: false })],
  ])('in %s reads as null, and can be written back', async (_, box) => {
    const { read, update, stored } = await serveItems(
      { box },
      { stored: { box: { n: 'many', label: 'a' } } },
    );
    const served = await read('box { n label }');
    expect(served).toEqual({ box: { n: null, label: 'a' } });
    await update(served);
    expect(await stored()).toEqual({ box: { label: 'a' } });
  });

  it('stays in a list item whose other path is edited', async () => {
    const _id = newId();
    const { update, stored } = await serveItems(
      { rows: [{ n: Number, label: String }] },
      { stored: { rows: [{ _id, n: 'many', label: 'a' }] } },
    );
    await update({ rows: [{ id: String(_id), label: 'b' }] });
    expect(await stored()).toEqual({ rows: [{ _id, n: 'many', label: 'b' }] });
  });

  it('in a map costs no other key, and can be replaced or removed', async () => {
    const { read, update, stored } = await serveItems(
      { scores: { type: Map, of: Number } },
      { stored: { scores: { a: 1, b: 'many', c: 'few' } } },
    );
    expect((await read('scores { key value }')).scores).toContainEqual({ key: 'a', value: 1 });
    await update({ scores: [{ key: 'd', value: 4 }] });
    expect(await stored()).toEqual({ scores: { a: 1, b: 'many', c: 'few', d: 4 } });
    await update({
      scores: [
        { key: 'b', value: 2 },
        { key: 'c', value: null },
      ],
    });
    expect(await stored()).toEqual({ scores: { a: 1, b: 2, d: 4 } });
  });
});

describe('what is stored where an object is declared is replaced by an object', () => {
  const city = { city: 'Oslo' };

  it.each([
    ['a nested object', { city: String }, city, city],
    ['a subdocument', new Schema({ city: String }, { _id: false }), city, city],
    ['a deeper object', { in: { city: String } }, { in: city }, { in: city }],
    ['a map', { type: Map, of: String }, [{ key: 'city', value: 'Oslo' }], city],
  ])('in %s', async (_, at, input, result) => {
    const { update, stored, items } = await serveItems({ at }, { stored: {} });
    for (const junk of ['Main Street', 5, ['x']]) {
      await items.updateOne({}, { $set: { at: junk } });
      await update({ at: input });
      expect(await stored()).toEqual({ at: result });
    }
  });
});

it.each([
  ['plain', String],
  ['through documents', withGetter],
])('list items with no _id keep one id, by which they are written back: %s', async (_, label) => {
  const { read, update, stored } = await serveItems(
    { rows: [{ label, secret: { type: String, select: false }, parts: [{ label }] }] },
    {
      stored: {
        rows: [
          { label: 'a', secret: 'first', parts: [{ label: 'p' }] },
          { label: 'a', secret: 'second', parts: [] },
        ],
      },
    },
  );
  const selection = 'rows { id label parts { id label } }';
  const { rows } = await read(selection);
  expect(await read(selection)).toEqual({ rows });
  const edited = { rows: [{ ...rows[1], label: 'b' }, rows[0]] };
  await update(edited);
  expect(await read(selection)).toEqual(edited);
  expect(await stored()).toMatchObject({ rows: [{ secret: 'second' }, { secret: 'first' }] });
});

it.each([
  ['an untyped', Mixed],
  ['an ObjectId', Schema.Types.ObjectId],
])('ids that %s path holds as text match as ObjectIds do', async (_, type) => {
  const target = newId();
  const { insert, value, update, items } = await serveItems(
    { user: { type, ref: 'User' }, name: String, next: { type, ref: 'Item' } },
    { stored: { user: String(viewer), name: 'text', next: String(target) } },
  );
  await insert({ _id: target, name: 'typed', next: target });
  const where = `{ next: { eq: "${String(target)}" } }, orderBy: [{ name: ASC }]`;
  expect(await value(`{ getFilteredSelfItemsWhole(where: ${where}) { name next { name } } }`)).toEqual(
    ['text', 'typed'].map((name) => ({ name, next: { name: 'typed' } })),
  );
  expect(await value('{ getAllOthersItemsCount }')).toBe(0);
  await update({ name: 'mended' });
  expect(await items.distinct('name')).toEqual(['mended', 'typed']);
});

it.each([
  ['ASC', '012345'],
  ['DESC', '543120'],
])('cursors give each document once past a stored NaN: %s', async (direction, order) => {
  const { insert, value } = await serveItems({ name: String, rank: Number });
  const ranks = [null, NaN, NaN, -Infinity, -1, 2];
  await insert(...ranks.map((rank, at) => ({ name: String(at), rank })));
  const seen = [];
  let page = { edges: [], pageInfo: { hasNextPage: true, endCursor: null } };
  while (page.pageInfo.hasNextPage && seen.length <= ranks.length) {
    page = await value(
      `query($after: String) { getCursorSelfItemsWhole(first: 1, after: $after, orderBy: [{ rank: ${direction} }]) {
        edges { node { name } } pageInfo { hasNextPage endCursor } } }`,
      { after: page.pageInfo.endCursor },
    );
    seen.push(...names(page.edges.map(({ node }) => node)));
  }
  expect(seen.join('')).toBe(order);
});

it('a missing required value is logged with its resource, id, path and way out, and can be mended', async () => {
  const required = { type: String, required: true };
  const { error, update, id } = await serveItems(
    { name: required, rows: [{ label: required }] },
    { stored: { rows: [{ _id: newId() }] } },
  );
  const warnings = catchWarnings();
  const messages = [
    (await error('{ getAllSelfItemsWhole { name } }')).message,
    (await error('{ getAllSelfItemsWhole { rows { label } } }')).message,
  ];
  expect(messages.map((message) => message.slice(message.indexOf(': ') + 2))).toEqual(
    ['name', 'rows.label'].map(
      (path) =>
        `Item ${id} has no valid "${path}". Store a value there, give the path a default, or set "nullable: { object: [true] }" on it.`,
    ),
  );
  expect(warnings).toEqual(messages);
  const mended = { name: 'a', rows: [{ label: 'b' }] };
  expect(await update(mended, 'name rows { label }')).toEqual(mended);
});

it.each([
  ['a lean read', String],
  ['a read through documents', withGetter],
])('%s gives the default for a value of another type only where mongoose does', async (_, name) => {
  const counter = () => new Schema({ count: { type: Number, default: 7 } });
  const junk = { count: 'many' };
  const { value } = await serveItems(
    { name, one: counter(), rows: [counter()] },
    { stored: { one: junk, rows: [junk] } },
  );
  expect(await value('{ getAllSelfItemsWhole { name one { count } rows { count } } }')).toEqual([
    { name: null, one: { count: 7 }, rows: [{ count: null }] },
  ]);
});

it.each([
  ['selects nothing', '', withGetter],
  ['leaves a path out', '-note', withGetter],
  ['leaves a path out of lean rows', '-note', String],
])('a variant has its "select: false" paths where middleware %s', async (_, selected, name) => {
  const pin = { type: String, select: false, mongql: { attach: { object: true } } };
  const row = new Schema({ label: String, pin });
  const stored = { __t: 'Big', name: 'a', pin: '1', code: '2', rows: [{ _id: newId(), pin: '3' }] };
  const api = await serveItems(
    { name, note: String, pin, rows: [row] },
    {
      stored,
      change(schema) {
        schema.pre('find', function () {
          if (selected) this.select(selected);
        });
        schema
          .path<mongoose.Schema.Types.DocumentArray>('rows')
          .discriminator('Wide', new Schema({ width: Number }));
        schema.discriminator('Big', new Schema({ code: pin }));
        schema.discriminator('Small', new Schema({ other: pin }));
      },
    },
  );
  const selection = 'name pin rows { pin } ... on SelfItemBigObject { code }';
  expect(await api.read(selection)).toEqual({ name: 'a', pin: '1', code: '2', rows: [{ pin: '3' }] });
  await api.update({ rows: [{ label: 'new' }, { id: String(stored.rows[0]!._id) }] });
  expect(await api.stored()).toMatchObject({ ...stored, rows: [{ label: 'new' }, ...stored.rows] });
});

it('a missing value and one that its scalar refuses, in one list, leave no rejection unhandled', async () => {
  const size = { type: Number, required: true, mongql: { scalar: 'Int' } };
  const { run, collection } = await serveAlone({ Schemas: [resource('box', { size })] });
  await collection('Box').insertMany([{}, { size: 0.5 }]);
  const unhandled: unknown[] = [];
  const note = (reason: unknown) => void unhandled.push(reason);
  process.on('unhandledRejection', note);
  const { errors } = await run('{ getMixedBoxesWhole { size } }');
  await setImmediate().finally(() => process.off('unhandledRejection', note));
  expect(errors).toHaveLength(1);
  expect(unhandled).toEqual([]);
});
