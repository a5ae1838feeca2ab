import type { GraphQLResolveInfo } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, type Context, type WriteRequest } from '../../src/index.js';
import { generated } from '../support/inspect.js';
import { TOPOLOGIES, newId, refTo, resource } from '../support/serve.js';
import { viewer } from '../support/shared-database.js';
import { CASELESS, barrier, itemServer, type ItemOptions } from './items.js';

const { Schema } = mongoose;
const serveItems = itemServer();
const create = 'mutation($data: CreateItemInput!) { createItem(data: $data) { id } }';

describe('a document that goes out of reach between the read and the write', () => {
  const bounded: ItemOptions = {
    config: { scope: { self: { archived: { $ne: true } } } },
    change: (schema) =>
      schema.pre('find', function () {
        this.where({ deleted: { $ne: true } });
      }),
  };

  it.each(TOPOLOGIES)('is not found, and not written, on %s', async (topology) => {
    const { insert, items, between, error } = await serveItems(
      { name: String, archived: Boolean, deleted: Boolean },
      { ...bounded, topology },
    );
    for (const $set of [{ user: newId() }, { archived: true }, { deleted: true }]) {
      for (const write of [
        'updateItem(data: { id: $id, name: "new" })',
        'updateItem(data: { id: $id, name: "old" })',
        'updateItems(datas: [{ id: $id, name: "new" }])',
        'deleteItem(id: $id)',
        'deleteItems(ids: [$id])',
      ]) {
        const _id = newId();
        await insert({ _id, name: 'old' });
        between(() => items.updateOne({ _id }, { $set }));
        const { code } = await error(`mutation($id: ID!) { ${write} { id } }`, { id: String(_id) });
        expect([write, code]).toEqual([write, 'NOT_FOUND']);
        expect(await items.findOne({ _id })).toEqual({ _id, user: viewer, name: 'old', ...$set });
      }
    }
  });
});

describe('a change to a path that authorize has read', () => {
  type Document = NonNullable<WriteRequest['document']>;

  it.each([
    ['get', { state: 'locked' }, (document: Document) => document.get('state')],
    ['a nested path', { 'box.state': 'locked' }, (document: Document) => document.get('box').state],
    ['a list', { 'rows.0.state': 'locked' }, (document: Document) => document.get('rows')[0].state],
    ['toObject', { state: 'locked' }, (document: Document) => document.toObject().state],
    ['JSON', { state: 'locked' }, (document: Document) => JSON.parse(JSON.stringify(document)).state],
  ])('is noticed, where it read through %s', async (_, $set, stateOf) => {
    const state = String;
    const { meanwhile, refused, update, error, deleting, items, stored } = await serveItems(
      { name: String, state, box: { state }, rows: [new Schema({ state }, { _id: false })] },
      {
        stored: { name: 'a', rows: [{ state: 'open' }] },
        config: { authorize: ({ document }) => stateOf(document!) !== 'locked' },
      },
    );
    await update({ name: 'b' });
    meanwhile({ $set });
    expect((await refused({ name: 'c' })).code).toBe('FORBIDDEN');
    await items.updateOne({}, { $unset: $set });
    meanwhile({ $set });
    expect((await error(deleting)).code).toBe('FORBIDDEN');
    expect((await stored())?.name).toBe('b');
  });
});

it.each([
  ['deleteItem(id: $id)', undefined],
  ['deleteItems(ids: [$id])', undefined],
  ['deleteItems(ids: [$id])', 'replicaSet'],
] as const)('of five %s at once, one succeeds and runs the post hooks (%s)', async (write, topology) => {
  const ran: string[] = [];
  const { run, id } = await serveItems(
    { name: String },
    {
      stored: {},
      ...(topology && { topology }),
      change(schema) {
        schema.static({ predelete: barrier(5), postdelete: () => ran.push('postdelete') });
        schema.post('deleteOne', { document: true, query: false }, () => ran.push('middleware'));
      },
    },
  );
  const results = await Promise.all(
    Array.from({ length: 5 }, () => run(`mutation($id: ID!) { ${write} { id } }`, { id })),
  );
  const codes = results.map(({ errors }) => errors?.[0].extensions.code ?? 'done');
  expect(codes.sort()).toEqual(['NOT_FOUND', 'NOT_FOUND', 'NOT_FOUND', 'NOT_FOUND', 'done']);
  expect(ran).toEqual(['middleware', 'postdelete']);
});

describe('every path that an input names is written, though it held that value when it was read', () => {
  const place = { city: String, country: String };
  const asIs = (values: object) => values;
  const inAt = (at: object) => ({ at });
  const asEntries = (values: object) => inAt(Object.entries(values).map(([key, value]) => ({ key, value })));

  it.each([
    ['at the top', place, asIs, asIs],
    ['in a nested object', { at: place }, inAt, inAt],
    ['in a subdocument', { at: new Schema(place, { _id: false }) }, inAt, inAt],
    ['in a map', { at: { type: Map, of: String } }, inAt, asEntries],
  ])('%s', async (_, definition, asStored, asInput) => {
    const { between, update, stored } = await serveItems(definition, {
      stored: asStored({ city: 'Oslo', country: 'NO' }),
    });
    between(() => update(asInput({ city: 'Rome', country: 'IT' })));
    await update(asInput({ city: 'Bergen', country: 'NO' }));
    expect(await stored()).toEqual(asStored({ city: 'Bergen', country: 'NO' }));
  });

  it('in a variant', async () => {
    const { meanwhile, update, stored } = await serveItems(
      {},
      {
        stored: { __t: 'Big', size: 1 },
        change: (schema) => schema.discriminator('Big', new Schema({ size: Number })),
      },
    );
    meanwhile({ $set: { size: 5 } });
    await update({ asBig: { size: 1 } });
    expect(await stored()).toEqual({ __t: 'Big', size: 1 });
  });

  it.each([
    ['a list', [String], ['a'], ['b']],
    ['a null', String, undefined, 'b'],
    ['a fraction', Number, 1.25, 1.5],
    ['JSON', Schema.Types.Mixed, { 2: 'a', 1: [1] }, { 2: 'A', 1: [1] }],
  ])('%s', async (_, type, mine, theirs) => {
    const held = mine === undefined ? {} : { held: mine };
    const { meanwhile, update, stored } = await serveItems({ held: type }, { stored: held });
    meanwhile({ $set: { held: theirs } });
    await update({ held: mine ?? null });
    expect(await stored()).toEqual(held);
  });
});

describe('an edit of a list item', () => {
  const [a, b] = [newId(), newId()];
  const row = { label: String, approved: { type: Boolean, mongql: { writable: false } } };
  const rows = [{ _id: a, label: 'a', approved: false }];

  it.each([
    ['rows', { rows: [row] }, (list: object[]) => ({ rows: list })],
    ['box.rows', { box: { rows: [row] } }, (list: object[]) => ({ box: { rows: list } })],
  ])("and the server's change to it both survive, in %s", async (path, definition, around) => {
    const { meanwhile, update, stored } = await serveItems(definition, { stored: around(rows) });
    meanwhile({ $set: { [`${path}.0.approved`]: true } });
    await update(around([{ id: String(a), label: 'new' }]));
    expect(await stored()).toEqual(around([{ _id: a, label: 'new', approved: true }]));
  });

  it('does not bring it back after it was pulled', async () => {
    const { meanwhile, refused, stored } = await serveItems(
      { rows: [row] },
      { stored: { rows: [...rows, { _id: b, label: 'b' }] } },
    );
    meanwhile({ $pull: { rows: { _id: b } } });
    expect(await refused({ rows: [{ id: String(a) }, { id: String(b), label: 'new' }] })).toMatchObject({
      code: 'BAD_USER_INPUT',
      fields: [{ path: 'rows.1.id' }],
    });
    expect(await stored()).toEqual({ rows });
  });
});

describe('null on an object', () => {
  const meta = {
    by: refTo('User'),
    note: String,
    deep: { origin: { type: String, immutable: true }, note: String },
  };
  const stored = { name: 'a', meta: { by: viewer, note: 'n', deep: { origin: 'web', note: 'n' } } };
  const selectName = (schema: mongoose.Schema) =>
    schema.pre(['find', 'findOne'], function () {
      this.select('name meta.note');
    });

  it.each([
    ['a nested object', meta, undefined],
    ['an object that middleware does not select', meta, selectName],
  ])('keeps the owner and immutable paths in %s', async (_, type, change) => {
    const api = await serveItems(
      { name: String, meta: type },
      { stored, config: { owner: 'meta.by' }, ...(change && { change }) },
    );
    await api.update({ meta: null });
    expect(await api.stored()).toEqual({ name: 'a', meta: { by: viewer, deep: { origin: 'web' } } });
  });

  it('keeps what middleware or the schema does not select in a document of a variant', async () => {
    const row = { _id: newId(), label: 'a', pin: '1234' };
    const api = await serveItems(
      { name: String, meta, rows: [{ label: String, pin: { type: String, select: false } }] },
      {
        stored: { ...stored, __t: 'Big', rows: [row] },
        config: { owner: 'meta.by' },
        change(schema) {
          selectName(schema);
          schema.discriminator('Big', new Schema({ size: Number }));
        },
      },
    );
    await api.update({ meta: null, rows: [{ id: String(row._id), label: 'b' }, { label: 'c' }] });
    const now = await api.stored();
    expect(now?.meta).toEqual({ by: viewer, deep: { origin: 'web' } });
    expect(now?.rows[0]).toEqual({ ...row, label: 'b' });
  });

  it('keeps immutable paths in a subdocument', async () => {
    const api = await serveItems({ name: String, meta: new Schema(meta, { _id: false }) }, { stored });
    await api.update({ meta: null });
    expect(await api.stored()).toEqual({ name: 'a', meta: { deep: { origin: 'web' } } });
  });
});

it('three multi mutations at once all succeed, where a hook writes through access()', async () => {
  const tally = newId();
  const allHaveRead = barrier(3);
  const postcreate = async (_: unknown, info: GraphQLResolveInfo, context: Context) => {
    const tallies = access<{ count: number }>('tally', context, info);
    const { count } = (await tallies.findById('self', tally))!;
    await allHaveRead();
    await tallies.update({ id: tally, count: count + 1 });
  };
  const { value, collection, items } = await serveItems(
    { name: String },
    {
      topology: 'replicaSet',
      others: [resource('tally', { user: refTo('User'), count: Number })],
      change: (schema) => schema.static({ postcreate }),
    },
  );
  await collection('Tally').insertOne({ _id: tally, user: viewer, count: 0 });
  await Promise.all([1, 2, 3].map(() => value('mutation { createItems(datas: [{ name: "a" }]) { id } }')));
  expect([await items.countDocuments(), await collection('Tally').distinct('count')]).toEqual([3, [3]]);
});

it('uniqueBy works on a schema with a collation, whose collection has none', async () => {
  const { items, model, value, error } = await serveItems(
    { name: String },
    {
      topology: 'standalone',
      config: { uniqueBy: ['name'] },
      options: { collation: CASELESS, autoCreate: false },
    },
  );
  expect((await model('Item').collection.options()).collation).toBeUndefined();
  await value(create, { data: { name: 'Go' } });
  expect(await error(create, { data: { name: 'go' } })).toMatchObject({
    code: 'CONFLICT',
    fields: [{ path: 'name' }],
  });
  expect(await items.countDocuments()).toBe(1);
});

it("a plugin's marker path gets a warning, whose advice closes it", () => {
  const withMarker = (config: object) => {
    const schema = resource('item', { user: refTo('User'), memo: String }, config);
    schema.add({ __enc_memo: Boolean });
    return generated({ Schemas: [schema] });
  };
  expect(withMarker({}).warnings.filter((line) => line.includes('__enc_memo'))).toEqual([
    expect.stringContaining(
      `Clients can set what looks like a plugin's own path, "__enc_memo". Settle it with "fields: { __enc_memo: { attach: false } }".`,
    ),
  ]);
  const closed = withMarker({ fields: { __enc_memo: { attach: false } } });
  expect(closed.warnings.filter((line) => line.includes('__enc_memo'))).toEqual([]);
  expect(closed.names('CreateItemInput')).toEqual(['memo']);
});

describe('a value that only MongoDB refuses is bad input', () => {
  it('a point that is off the globe', async () => {
    const { error, refused } = await serveItems(
      { spot: { type: [Number], index: '2dsphere' } },
      { topology: 'standalone', stored: { spot: [10, 59] } },
    );
    const bad = { code: 'BAD_USER_INPUT', fields: [{ path: 'spot' }] };
    expect(await error(create, { data: { spot: [59, 120] } })).toMatchObject(bad);
    expect(await refused({ spot: [59, 120] })).toMatchObject(bad);
  });

  it("one that breaks the collection's $jsonSchema", async () => {
    const { error, refused, model, id } = await serveItems(
      { age: Number, rows: [{ size: Number }] },
      { topology: 'replicaSet', stored: { age: 1 } },
    );
    const positive = { minimum: 0 };
    const properties = { age: positive, rows: { items: { properties: { size: positive } } } };
    await model('Item').db.db!.command({ collMod: 'items', validator: { $jsonSchema: { properties } } });
    const at = (path: string) => ({ code: 'BAD_USER_INPUT', fields: [{ path }] });
    expect(await error(create, { data: { age: -1 } })).toMatchObject(at('age'));
    expect(await refused({ rows: [{ size: 1 }, { size: -1 }] })).toMatchObject(at('rows.1.size'));
    expect(await error(`mutation { updateItems(datas: [{ id: "${id}", age: -1 }]) { id } }`)).toMatchObject({
      ...at('age'),
      index: 0,
    });
  });
});

it('a time series gets a warning, and its updates and deletes say why they fail', async () => {
  const { mongql, connection, refused, value, error, deleting, id } = await serveItems(
    { at: Date, level: Number },
    {
      topology: 'standalone',
      options: { timeseries: { timeField: 'at' } },
      stored: { at: new Date(0), level: 1 },
    },
  );
  const warnings = mongql.generateSync().diagnostics.filter(({ message }) => message.includes('time series'));
  expect(warnings.map(({ message }) => /cannot (\w+) one/.exec(message)?.[1])).toEqual(['update', 'delete']);
  const why = {
    code: 'FORBIDDEN',
    message:
      'Item is stored as a time series, and MongoDB cannot update or delete one of its documents by id.',
  };
  expect(await refused({ level: 2 })).toEqual(why);
  const deletingMany = `mutation { deleteItems(ids: ["${id}"]) { id } }`;
  // From version 7 on, MongoDB can delete one.
  if (parseInt((await connection.db!.admin().serverInfo()).version) >= 7)
    return expect(await value(deletingMany)).toEqual([{ id: String(id) }]);
  expect(await error(deleting)).toEqual(why);
  expect(await error(deletingMany)).toEqual({ ...why, index: 0 });
});
