import { randomUUID } from 'node:crypto';
import mongoose from 'mongoose';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { newId, refTo } from '../support/serve.js';
import { clientOf, viewer } from '../support/shared-database.js';
import { CASELESS, barrier, itemServer } from './items.js';

const serveItems = itemServer();

describe('save middleware that asks for the changes', () => {
  const logChanges = (log: object[]) => (schema: mongoose.Schema) => {
    schema.pre('save', function () {
      // mongoose 9 has a new name for it, and warns of the old one.
      log.push('$getChanges' in mongoose.Document.prototype ? this.$getChanges() : this.getChanges());
    });
    schema.pre('save', function () {
      if (this.get('pin')) this.set('pin', 'hashed again');
    });
  };

  it('costs no value that the update passes over', async () => {
    const _id = newId();
    const { update, stored } = await serveItems(
      { pin: { type: String, select: false }, rows: [{ n: Number, label: String }] },
      { stored: { pin: 'hash', rows: [{ _id, n: 'many', label: 'a' }] }, change: logChanges([]) },
    );
    await update({ rows: [{ id: String(_id), label: 'b' }] });
    expect(await stored()).toEqual({ pin: 'hash', rows: [{ _id, n: 'many', label: 'b' }] });
  });

  it('hears of none where there are none, and leaves the write guarded', async () => {
    const log: object[] = [];
    const { update, meanwhile, stored } = await serveItems(
      { name: String },
      { stored: { name: 'a' }, change: logChanges(log) },
    );
    meanwhile({ $set: { name: 'b' } });
    await update({ name: 'a' });
    expect(await stored()).toEqual({ name: 'a' });
    expect(log).toEqual([{}, { $set: { name: 'a' } }]);
  });
});

it("middleware's $inc adds to a number that is stored as text, as concurrent ones do", async () => {
  const { update, between, stored } = await serveItems(
    { name: String, edits: Number },
    {
      stored: { edits: '5' },
      change: (schema) =>
        schema.pre('save', function () {
          this.$inc('edits', 1);
        }),
    },
  );
  between(() => update({ name: 'a' }));
  await update({ name: 'b' });
  expect(await stored()).toEqual({ name: 'b', edits: 7 });
});

it.each(['__v', 'meta.version'])(
  'optimisticConcurrency holds, with the version in %s',
  async (versionKey) => {
    const { update, between, stored, items } = await serveItems(
      { a: Number, b: Number, sum: Number },
      {
        stored: { a: 0, b: 0 },
        options: { versionKey, optimisticConcurrency: true },
        change: (schema) =>
          schema.pre('save', function () {
            this.set('sum', Number(this.get('a')) + Number(this.get('b')));
          }),
      },
    );
    await items.updateOne({}, { $set: { [versionKey]: 0 } });
    between(() => update({ a: 1 }));
    await update({ b: 2 });
    expect(await stored()).toMatchObject({ a: 1, b: 2, sum: 3 });
  },
);

describe("a plugin's own deleteOne method", () => {
  const softDelete = (schema: mongoose.Schema) => {
    schema.pre('find', function () {
      this.where({ deleted: { $ne: true } });
    });
    schema.method(
      'deleteOne',
      function (this: mongoose.Document) {
        return this.set('deleted', true).save();
      },
      { suppressWarning: true },
    );
  };

  it('runs in place of the delete, under the same guard', async () => {
    const { value, error, deleting, meanwhile, items, stored, id } = await serveItems(
      { deleted: Boolean },
      { stored: {}, change: softDelete },
    );
    meanwhile({ $set: { user: newId() } });
    expect((await error(deleting)).code).toBe('NOT_FOUND');
    expect(await stored()).toEqual({});
    await items.updateOne({}, { $set: { user: viewer } });
    expect(await value(deleting)).toEqual({ id });
    expect(await stored()).toEqual({ deleted: true });
  });
});

it('a delete that query middleware holds back is refused at once, in a transaction too', async () => {
  const ran: string[] = [];
  const { error, deleting, stored, id } = await serveItems(
    { pinned: Boolean },
    {
      stored: { pinned: true },
      topology: 'replicaSet',
      change(schema) {
        schema.static({ postdelete: () => ran.push('post') });
        schema.pre('deleteOne', function () {
          ran.push('pre');
          this.where({ pinned: { $ne: true } });
        });
      },
    },
  );
  expect((await error(deleting)).code).toBe('FORBIDDEN');
  expect((await error(`mutation { deleteItems(ids: ["${id}"]) { id } }`)).code).toBe('FORBIDDEN');
  expect([ran, await stored()]).toEqual([['pre', 'pre'], { pinned: true }]);
});

describe('a multi update that leaves a document with no version as it is', () => {
  const both = 'mutation($datas: [UpdateItemInput!]!) { updateItems(datas: $datas) { id } }';

  it('passes a validator that allows no other paths', async () => {
    const { value, model, items, id } = await serveItems(
      { name: String, rank: Number },
      { stored: { name: 'a', rank: 1 }, options: { versionKey: false }, topology: 'replicaSet' },
    );
    const properties = { _id: {}, user: {}, name: {}, rank: {} };
    const validator = { $jsonSchema: { properties, additionalProperties: false } };
    await model('Item').db.db!.command({ collMod: 'items', validator });
    const before = JSON.stringify(await items.findOne());
    expect(await value(both, { datas: [{ id, name: 'a' }] })).toEqual([{ id }]);
    expect(JSON.stringify(await items.findOne())).toBe(before);
  });

  it('still comes wholly before or after another', async () => {
    const bothHaveRead = barrier(2);
    const { value, insert, items } = await serveItems(
      { name: String },
      { topology: 'replicaSet', change: (schema) => schema.static({ preupdate: bothHaveRead }) },
    );
    const ids = Object.values((await insert({ name: 'a' }, { name: 'b' })).insertedIds).map(String);
    await Promise.all(['a', 'b'].map((name) => value(both, { datas: ids.map((id) => ({ id, name })) })));
    expect(await items.distinct('name')).toHaveLength(1);
  });
});

it('writes keep to the strict Stable API', async () => {
  const { mongql, schema } = await serveItems({ name: String, rank: Number });
  const connection = await mongoose
    .createConnection(inject('standaloneUri'), {
      dbName: `test-${randomUUID()}`,
      serverApi: { version: '1', strict: true },
    })
    .asPromise();
  onTestFinished(async () => {
    await connection.dropDatabase();
    await connection.close();
  });
  const { value } = clientOf(schema, mongql.generateModels(connection));
  const { id } = await value('mutation { createItem(data: { name: "a" }) { id } }');
  expect(await value(`mutation { updateItem(data: { id: "${id}", name: "a", rank: 1 }) { rank } }`)).toEqual({
    rank: 1,
  });
});

it('the shard key and the timestamps are in the write, as mongoose puts them there', async () => {
  const createdAt = new Date(0);
  const { update, value, deleting, stored, model } = await serveItems(
    { name: String, region: String },
    {
      stored: { region: 'eu', createdAt, updatedAt: createdAt },
      options: { shardKey: { region: 1 }, timestamps: { currentTime: () => new Date(5) } },
      topology: 'standalone',
    },
  );
  const regions: unknown[] = [];
  model('Item')
    .db.getClient()
    .on('commandStarted', ({ command }) => {
      for (const { q } of command.updates ?? command.deletes ?? []) regions.push(q.region);
    });
  await update({ name: 'a' });
  expect(await stored()).toEqual({ name: 'a', region: 'eu', createdAt, updatedAt: new Date(5) });
  await value(deleting);
  expect(regions).toEqual(['eu', 'eu']);
});

it("middleware's changes to a list do not go by the collation", async () => {
  const { update, stored } = await serveItems(
    { name: String, pulled: [String], added: [String] },
    {
      stored: { pulled: ['Go', 'go'], added: ['a'] },
      options: { collation: CASELESS },
      change: (schema) =>
        schema.pre('save', function () {
          (this.get('pulled') as mongoose.Types.Array<string>).pull('Go');
          (this.get('added') as mongoose.Types.Array<string>).addToSet('A');
        }),
    },
  );
  await update({ name: 'a' });
  expect(await stored()).toEqual({ name: 'a', pulled: ['go'], added: ['a', 'A'] });
});

it('a map that middleware populates keeps its ids through an update', async () => {
  const [_id, gone] = [newId(), newId()];
  const byKey = { itself: _id, gone };
  const { update, stored } = await serveItems(
    { name: String, byKey: { type: Map, of: refTo('Item') } },
    {
      stored: { _id, byKey },
      change(schema) {
        schema.pre('findOne', function () {
          this.populate('byKey.$*');
        });
        schema.post('findOne', () => undefined);
      },
    },
  );
  await update({ name: 'a' });
  expect(await stored()).toEqual({ name: 'a', byKey });
});

it('what init middleware has migrated is stored once an input names it', async () => {
  const { update, stored } = await serveItems(
    { name: String, at: { city: String, country: String } },
    {
      stored: { title: 'a', at: 'Oslo, NO' },
      change: (schema) =>
        schema.pre('init', (raw: Record<string, unknown>) => {
          raw.name ??= raw.title;
          if (typeof raw.at !== 'string') return;
          const [city, country] = raw.at.split(', ');
          raw.at = { city, country };
        }),
    },
  );
  await update({ name: 'a', at: { city: 'Bergen' } });
  expect(await stored()).toEqual({ title: 'a', name: 'a', at: { city: 'Bergen', country: 'NO' } });
});
