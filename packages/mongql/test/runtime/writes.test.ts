import { graphql } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Mongql, type SchemaConfig } from '../../src/index.js';
import { TOPOLOGIES, connect, newId, refTo, resource, serve, type Topology } from '../support/serve.js';

const { Schema } = mongoose;
const owner = newId();
const me = String(owner);

async function serveItems(
  definition: object,
  stored?: object,
  {
    config = {},
    change,
    topology,
  }: { config?: SchemaConfig; change?: (schema: mongoose.Schema) => void; topology?: Topology } = {},
) {
  const schema = resource('item', { user: refTo('User'), ...definition }, config);
  change?.(schema);
  const api = await serve(
    { Schemas: [schema, resource('log', { text: String }, { owner: false })] },
    topology,
  );
  const _id = newId();
  if (stored) await api.collection('Item').insertOne({ _id, user: owner, ...stored });
  const source = (selection: string) =>
    `mutation($data: UpdateItemInput!) { updateItem(data: $data) { ${selection} } }`;
  return {
    ...api,
    id: String(_id),
    update: (data: object, selection = 'id') =>
      api.value(source(selection), me, { data: { id: String(_id), ...data } }),
    refused: (data: object) => api.error(source('id'), me, { data: { id: String(_id), ...data } }),
    stored: () => api.collection('Item').findOne({ _id }, { projection: { _id: 0, user: 0, __v: 0 } }),
  };
}

describe('an update', () => {
  it('keeps what is omitted, clears by null, merges objects and maps, and replaces lists', async () => {
    const address = new Schema(
      { city: String, zip: { type: String, required: true }, geo: { x: Number, y: Number } },
      { _id: false },
    );
    const { update, stored } = await serveItems(
      {
        a: String,
        b: String,
        role: { type: String, default: 'x' },
        address,
        nested: { p: Number, q: Number },
        tags: [String],
        list: [String],
        places: { type: Map, of: address },
        counts: { type: Map, of: Number },
        meta: {},
      },
      {
        a: 'a',
        b: 'b',
        role: 'y',
        address: { city: 'Rome', zip: '1', geo: { x: 1, y: 2 } },
        nested: { p: 1, q: 2 },
        tags: ['x', 'y'],
        list: ['x'],
        places: { home: { city: 'Rome', zip: '2' } },
        counts: { k: 1, l: 2, m: 3 },
        meta: { u: 1 },
      },
    );
    const data = {
      b: null,
      role: null,
      address: { city: 'Oslo', geo: { y: 3 } },
      nested: { q: null },
      tags: ['z'],
      list: null,
      places: [{ key: 'home', value: { city: 'Oslo' } }],
      counts: [
        { key: 'k', value: null },
        { key: 'l', value: 5 },
        { key: 'n', value: 6 },
      ],
      meta: { v: 2 },
    };
    expect(await update(data, 'role b')).toEqual({ role: null, b: null });
    expect(await stored()).toEqual({
      a: 'a',
      role: null,
      address: { city: 'Oslo', zip: '1', geo: { x: 1, y: 3 } },
      nested: { p: 1 },
      tags: ['z'],
      list: [],
      places: { home: { city: 'Oslo', zip: '2' } },
      counts: { l: 5, m: 3, n: 6 },
      meta: { v: 2 },
    });
    expect(
      await update(
        { address: null, nested: null, counts: null },
        'address { city } nested { p } counts { key }',
      ),
    ).toEqual({ address: null, nested: null, counts: null });
  });

  it('does not write a default over a value that arrived meanwhile', async () => {
    const change = (schema: mongoose.Schema) => {
      schema.statics.preupdate = function () {
        return this.collection.updateMany({}, { $set: { role: 'admin' } });
      };
    };
    const { update, stored } = await serveItems(
      { a: Number, role: { type: String, default: 'guest' } },
      {},
      { change },
    );
    await update({ a: 1 });
    expect(await stored()).toEqual({ a: 1, role: 'admin' });
  });

  it('fills an object that is stored as null', async () => {
    const { update, stored } = await serveItems(
      { nested: { p: Number, deep: { q: Number } } },
      { nested: null },
    );
    await update({ nested: { deep: { q: 1 } } });
    expect(await stored()).toEqual({ nested: { deep: { q: 1 } } });
  });

  it('keeps what a list item that it names by id holds out of reach', async () => {
    const [one, two, three] = [newId(), newId(), newId()];
    const line = {
      label: String,
      token: { type: String, select: false, set: (value: string) => `#${value}` },
      price: { type: Number, mongql: { writable: false } },
      sku: { type: String, immutable: true },
    };
    const item = (_id: unknown, n: number) => ({
      _id,
      label: `l${n}`,
      token: `t${n}`,
      price: n,
      sku: `s${n}`,
    });
    const { update, refused, stored } = await serveItems(
      { lines: [line] },
      { lines: [item(one, 1), item(two, 2), item(three, 3)] },
    );
    await update({ lines: [{ id: String(two), label: 'new' }, { label: 'added' }, { id: String(one) }] });
    expect((await stored())?.lines).toEqual([
      { ...item(two, 2), label: 'new' },
      { _id: expect.anything(), label: 'added' },
      item(one, 1),
    ]);
    expect((await refused({ lines: [{ id: String(three) }] })).fields).toEqual([
      { path: 'lines.0.id', message: expect.stringMatching(/no item/) },
    ]);
    expect((await refused({ lines: [{ id: String(one) }, { id: String(one) }] })).code).toBe(
      'BAD_USER_INPUT',
    );
  });

  it('keeps it at every depth, and what the schema does not know', async () => {
    const [one, two, three, four] = [newId(), newId(), newId(), newId()];
    const cell = new Schema({
      label: String,
      token: { type: String, select: false, set: (value: string) => `#${value}` },
    });
    const cells = (...ids: unknown[]) => ids.map((_id) => ({ _id, token: 't', legacy: true }));
    const named = (...ids: unknown[]) => ids.map((id) => ({ id: String(id) }));
    const { update, stored } = await serveItems(
      { grid: [[cell]], rows: [{ cells: [cell] }] },
      {
        grid: [cells(one), cells(two)],
        rows: [
          { _id: three, cells: [] },
          { _id: four, cells: cells(one, two) },
        ],
      },
    );
    await update({ grid: [named(two, one)], rows: [{ id: String(four), cells: named(two, one) }] });
    expect(await stored()).toEqual({
      grid: [cells(two, one)],
      rows: [{ _id: four, cells: cells(two, one) }],
    });
  });

  it('keeps what find middleware leaves out of reads', async () => {
    const id = newId();
    const change = (schema: mongoose.Schema) =>
      schema.pre('find', function () {
        void this.select('-lines.pin -box');
      });
    const pair = new Schema({ x: Number, y: Number }, { _id: false });
    const { update, stored } = await serveItems(
      { lines: [{ pin: String }], box: pair },
      { lines: [{ _id: id, pin: '1' }], box: { x: 1 } },
      { change },
    );
    await update({ lines: [{ pin: '2' }, { id: String(id) }], box: { y: 2 } });
    expect(await stored()).toMatchObject({ lines: [{ pin: '2' }, { pin: '1' }], box: { x: 1, y: 2 } });
  });

  it('changes a list item in place', async () => {
    const id = newId();
    const { update, stored } = await serveItems(
      { lines: [{ label: String, pin: { type: String, select: false } }] },
      { lines: [{ _id: id, label: 'old', pin: '1' }] },
    );
    await update({ lines: [{ id: String(id), label: 'new' }] });
    expect((await stored())?.lines).toEqual([{ _id: id, label: 'new', pin: '1' }]);
  });

  it('does not disown a document by clearing the object around its owner', async () => {
    const { update, stored } = await serveItems(
      { meta: { by: refTo('User'), note: String } },
      { meta: { by: owner, note: 'x' } },
      { config: { owner: 'meta.by' } },
    );
    await update({ meta: null });
    expect(await stored()).toEqual({ meta: { by: owner } });
  });

  it.each(TOPOLOGIES)('loses nothing to concurrent updates of other fields on %s', async (topology) => {
    const pair = new Schema({ x: Number, y: Number }, { _id: false });
    const { update, stored } = await serveItems(
      {
        a: Number,
        b: { type: Number, default: 0 },
        one: [Number],
        two: [Number],
        pair,
        nested: { x: Number, y: Number },
        gone: { x: Number, y: Number },
        map: { type: Map, of: pair },
      },
      { __v: 0, gone: null },
      { topology },
    );
    const halves = [{ x: 1 }, { y: 2 }].flatMap((half) => [
      { pair: half },
      { nested: half },
      { gone: half },
      { map: [{ key: 'k', value: half }] },
    ]);
    await Promise.all(
      [{ b: 2 }, { one: [1] }, { two: [2] }, ...halves, { a: 1 }].map((data) => update(data)),
    );
    const both = { x: 1, y: 2 };
    expect(await stored()).toEqual({
      a: 1,
      b: 2,
      one: [1],
      two: [2],
      pair: both,
      nested: both,
      gone: both,
      map: { k: both },
    });
  });
});

describe('errors', () => {
  it("name every failing path in GraphQL's words", async () => {
    const { error } = await serveItems({
      n: { type: String, alias: 'name', minLength: 3 },
      level: { type: Number, enum: [1, 2] },
      other: refTo('Log'),
      address: new Schema({ zip: { type: String, match: /^\d+$/ } }),
      lines: [{ count: { type: Number, min: 1 } }],
    });
    const { code, fields, message } = await error(
      'mutation { createItem(data: { name: "x", level: 3, other: "nope", address: { zip: "z" }, lines: [{ count: 1 }, { count: 0 }] }) { id } }',
      me,
    );
    expect(code).toBe('BAD_USER_INPUT');
    expect(fields.map(({ path }) => path).sort()).toEqual([
      'address.zip',
      'level',
      'lines.1.count',
      'name',
      'other',
    ]);
    expect(message).not.toMatch(/`n`|Cast|ObjectId|BSON/);
  });

  it('tell nothing of a hidden path, nor the value of a write-only one', async () => {
    const { refused } = await serveItems(
      { a: String, flag: { type: String, mongql: { attach: false }, enum: ['ok'] } },
      { flag: 'watched' },
    );
    expect(await refused({ a: 'x' })).toEqual({ message: 'The request could not be completed.' });
    const writeOnly = await serveItems(
      { a: String, pin: { type: String, mongql: { attach: { object: false } }, minLength: 9 } },
      { pin: 'stored' },
    );
    expect((await writeOnly.refused({ a: 'x' })).fields).toEqual([
      { path: 'pin', message: 'This value is not valid.' },
    ]);
  });

  it('refuse keys that could not be stored', async () => {
    const { refused } = await serveItems({ map: { type: Map, of: Number }, meta: {} }, {});
    const keys = ['a.b', '$a', '', '__proto__'].map((key) => ({ map: [{ key, value: 1 }] }));
    for (const data of [
      ...keys,
      {
        map: [
          { key: 'a', value: 1 },
          { key: 'a', value: 2 },
        ],
      },
      { meta: JSON.parse('{"a": {"__proto__": 1}}') },
      { meta: { _bsontype: 'Code' } },
    ]) {
      expect((await refused(data)).code).toBe('BAD_USER_INPUT');
    }
  });

  it("report uniqueBy among one owner's documents", async () => {
    const { value, error } = await serveItems(
      { name: String },
      { name: 'x' },
      { config: { uniqueBy: ['name'] } },
    );
    const create = (data: string) => `mutation { createItem(data: ${data}) { id } }`;
    await value(create('{ name: "x" }'), String(newId()));
    for (let count = 0; count < 2; count++) await value(create('{}'), me);
    expect(await error(create('{ name: "x" }'), me)).toEqual({
      code: 'CONFLICT',
      message: 'Another Item with this name exists already.',
      fields: [{ path: 'name', message: 'This value is taken.' }],
    });
  });
});

describe('uniqueBy on a model that was compiled first', () => {
  async function serveNotes(stored: object[]) {
    const connection = await connect();
    const schema = resource('note', { user: refTo('User'), name: String }, { uniqueBy: 'name' });
    const model = connection.model('Note', schema);
    await model.init();
    await model.insertMany(stored);
    const executable = await new Mongql({ Schemas: [model] }).generateSchema();
    const source = 'mutation { createNote(data: { name: "x" }) { id } }';
    return async () =>
      (await graphql({ schema: executable, source, contextValue: { user: { id: me } } })).errors?.[0]
        ?.extensions.code;
  }

  it('holds from the first write', async () => {
    const create = await serveNotes([{ user: owner, name: 'x' }]);
    expect(await create()).toBe('CONFLICT');
  });

  it('warns, and lets writes go on, where stored documents break it', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    onTestFinished(() => warn.mockRestore());
    const create = await serveNotes([
      { user: owner, name: 'y' },
      { user: owner, name: 'y' },
    ]);
    expect(await create()).toBeUndefined();
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/Note.*uniqueBy.*duplicates/), 'MongqlWarning');
  });
});

describe('hooks and middleware', () => {
  it('run around each write, and a pre hook may change the data or stop it', async () => {
    const calls: unknown[] = [];
    const change = (schema: mongoose.Schema) => {
      for (const name of ['precreate', 'postcreate', 'preupdate', 'postupdate', 'predelete', 'postdelete']) {
        schema.statics[name] = (subject, info, context) => {
          calls.push([name, subject.name ?? subject, info.fieldName, context.user.id]);
          if (subject.name === 'stop') throw new Error('Stopped.');
          if (name === 'precreate') subject.slug = 'from-hook';
        };
      }
      schema.pre('save', () => void calls.push('save'));
      schema.pre('deleteOne', { document: true, query: false }, () => void calls.push('deleteOne'));
    };
    const { value, error, collection } = await serveItems(
      { name: { type: String, trim: true }, slug: { type: String, mongql: { writable: false } } },
      undefined,
      { change },
    );
    const { id, ...created } = await value(
      'mutation { createItem(data: { name: " a " }) { id name slug } }',
      me,
    );
    expect(created).toEqual({ name: 'a', slug: 'from-hook' });
    await value(`mutation { updateItem(data: { id: "${id}", name: "b" }) { id } }`, me);
    await error(`mutation { deleteItem(id: "${id}") { id } }`, String(newId()));
    await value(`mutation { deleteItem(id: "${id}") { id } }`, me);
    const around = (action: string, subject: string, middleware: string) => [
      [`pre${action}`, subject, `${action}Item`, me],
      middleware,
      [`post${action}`, subject, `${action}Item`, me],
    ];
    expect(calls).toEqual([
      ...around('create', ' a ', 'save'),
      ...around('update', 'b', 'save'),
      ...around('delete', id, 'deleteOne'),
    ]);
    expect((await error('mutation { createItem(data: { name: "stop" }) { id } }', me)).message).toBe(
      'Stopped.',
    );
    expect(await collection('Item').countDocuments()).toBe(0);
  });

  it('start from what the client sent when a transaction is run again', async () => {
    let attempts = 0;
    const change = (schema: mongoose.Schema) => {
      schema.statics.precreate = (data) => {
        data.name += '!';
        if (++attempts > 1) return;
        const conflict = new mongoose.mongo.MongoServerError({ message: 'Write conflict.' });
        conflict.addErrorLabel('TransientTransactionError');
        throw conflict;
      };
    };
    const { value } = await serveItems({ name: String }, undefined, { change });
    expect(await value('mutation { createItems(datas: [{ name: "a" }]) { name } }', me)).toEqual([
      { name: 'a!' },
    ]);
    expect(attempts).toBe(2);
  });

  it("take part in a multi mutation's transaction through dbSession", async () => {
    const change = (schema: mongoose.Schema) => {
      schema.statics.postcreate = async (data, _info, { Log, dbSession }) => {
        await Log.create([{ text: data.id }], { session: dbSession });
        if (data.name === 'stop') throw new Error('Stopped.');
      };
    };
    const { value, error, collection } = await serveItems({ name: String }, undefined, { change });
    await error('mutation { createItems(datas: [{ name: "a" }, { name: "stop" }]) { id } }', me);
    expect([await collection('Item').countDocuments(), await collection('Log').countDocuments()]).toEqual([
      0, 0,
    ]);
    const items = await value('mutation { createItems(datas: [{ name: "a" }, { name: "b" }]) { id } }', me);
    expect(await collection('Log').distinct('text')).toEqual(items.map(({ id }) => id));
  });
});

describe.each(TOPOLOGIES)('a multi mutation on %s', (topology) => {
  const definition = { name: { type: String, unique: true, maxLength: 5 }, rank: Number };

  it('writes nothing when one document fails', async () => {
    const { error, collection, id } = await serveItems(definition, { name: 'taken' }, { topology });
    const create = (third: string) =>
      `mutation { createItems(datas: [{ name: "a" }, { name: "b" }, { name: "${third}" }, { name: "d" }, { name: "e" }]) { id } }`;
    for (const third of ['taken', 'a']) {
      const conflict = await error(create(third), me);
      expect(conflict).toMatchObject({ code: 'CONFLICT', index: 2, fields: [{ path: 'name' }] });
      expect(conflict.message).not.toMatch(/E11000|index|test-/);
    }
    expect(await error(create('too long'), me)).toMatchObject({ code: 'BAD_USER_INPUT', index: 2 });
    expect(
      await error(
        `mutation { updateItems(datas: [{ id: "${id}", rank: 1 }, { id: "${String(newId())}" }]) { id } }`,
        me,
      ),
    ).toMatchObject({ code: 'NOT_FOUND', index: 1 });
    expect((await error(`mutation { deleteItems(ids: ["${id}", "nope"]) { id } }`, me)).code).toBe(
      'NOT_FOUND',
    );
    expect(
      (await error(`mutation { deleteItems(ids: ["${id}", "${id.toUpperCase()}"]) { id } }`, me)).code,
    ).toBe('BAD_USER_INPUT');
    expect(
      await collection('Item')
        .find({}, { projection: { name: 1, rank: 1, _id: 0 } })
        .toArray(),
    ).toEqual([{ name: 'taken' }]);
  });

  it('writes nothing when values are equal under a collation', async () => {
    const unique = { unique: true, collation: { locale: 'en', strength: 2 } };
    const { error, value, collection } = await serveItems(
      { name: String },
      { name: 'taken' },
      { topology, change: (schema) => schema.index({ name: 1 }, unique) },
    );
    const create = (third: string) =>
      `mutation { createItems(datas: [{ name: "a" }, { name: "b" }, { name: "${third}" }]) { id } }`;
    for (const third of ['TAKEN', 'A'])
      expect(await error(create(third), me)).toMatchObject({ code: 'CONFLICT', index: 2 });
    expect(await collection('Item').countDocuments()).toBe(1);
    expect(await value(create('á'), me)).toHaveLength(3);
  });

  it('names every value that is taken, as a single mutation does', async () => {
    const unique = { type: String, unique: true };
    const { error } = await serveItems(
      { email: unique, login: unique, code: unique },
      { email: 'a', login: 'b', code: 'c' },
      { topology },
    );
    const data = '{ email: "a", login: "b", code: "free" }';
    for (const call of [`createItem(data: ${data})`, `createItems(datas: [${data}])`]) {
      const { fields } = await error(`mutation { ${call} { id } }`, me);
      expect(fields.map(({ path }) => path).sort()).toEqual(['email', 'login']);
    }
  });

  it('returns its documents in the order given', async () => {
    const { value, collection } = await serveItems(definition, undefined, { topology });
    const [a, b] = await value('mutation { createItems(datas: [{ name: "a" }, { name: "b" }]) { id } }', me);
    expect(
      await value(
        `mutation { updateItems(datas: [{ id: "${b.id}", rank: 2 }, { id: "${a.id}", rank: 1 }]) { name rank } }`,
        me,
      ),
    ).toEqual([
      { name: 'b', rank: 2 },
      { name: 'a', rank: 1 },
    ]);
    expect(await value('mutation { deleteItems(ids: []) { name } }', me)).toEqual([]);
    expect(await value(`mutation { deleteItems(ids: ["${b.id}", "${a.id}"]) { name } }`, me)).toEqual([
      { name: 'b' },
      { name: 'a' },
    ]);
    expect(await collection('Item').countDocuments()).toBe(0);
  });

  it('says what stays written after a late failure', async () => {
    const change = (schema: mongoose.Schema) =>
      schema.pre('save', function () {
        if (this.get('name') === 'late') throw new Error('Late.');
      });
    const { error, collection } = await serveItems(definition, undefined, { topology, change });
    const { written = [] } = await error(
      'mutation { createItems(datas: [{ name: "a" }, { name: "late" }]) { id } }',
      me,
    );
    expect(written).toEqual((await collection('Item').distinct('_id')).map(String));
    expect(written).toHaveLength(topology === 'standalone' ? 1 : 0);
  });
});
