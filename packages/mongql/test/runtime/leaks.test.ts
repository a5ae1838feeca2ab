import { graphql, type GraphQLResolveInfo } from 'graphql';
import { createYoga } from 'graphql-yoga';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, type Context } from '../../src/index.js';
import { selfOnly } from '../support/blog.js';
import { newId, refTo, resource } from '../support/serve.js';
import { viewer } from '../support/shared-database.js';
import { itemServer, names } from './items.js';

const { Schema } = mongoose;
const serveItems = itemServer();

describe.each([
  ['a reference to no resource', refTo('Vault')],
  ['a reference that is served as an ID', refTo('Vault', { mongql: { scalar: 'ID' } })],
  ['an id with no ref', Schema.Types.ObjectId],
])('%s', (_, ref) => {
  const vault = newId();
  const id = String(vault);
  const selection = 'name one many box { ref } rows { ref } byKey { value }';
  const served = {
    name: 'A',
    one: id,
    many: [id],
    box: { ref: id },
    rows: [{ ref: id }],
    byKey: [{ value: id }],
  };
  const paths = ['one', 'many', 'box.ref', 'rows.ref', 'byKey.$*'].map((path) => ({ path, model: 'Vault' }));
  const serveVault = async (change: (schema: mongoose.Schema) => void) => {
    const api = await serveItems(
      {
        name: { type: String, get: (name: string) => name.toUpperCase() },
        one: ref,
        many: [ref],
        box: { ref },
        rows: [{ ref }],
        byKey: { type: Map, of: ref },
      },
      {
        stored: {
          name: 'a',
          one: vault,
          many: [vault],
          box: { ref: vault },
          rows: [{ _id: newId(), ref: vault }],
          byKey: { k: vault },
        },
        change,
      },
    );
    await api
      .model('Item')
      .db.model('Vault', new Schema({ code: String }))
      .create({ _id: vault, code: 'x' });
    return api;
  };

  it('is the id, where find middleware populates it', async () => {
    const { value, read } = await serveVault((schema) =>
      schema.pre('find', function () {
        this.populate(paths);
      }),
    );
    expect(await value(`{ getAllMixedItemsWhole { ${selection} } }`)).toEqual([served]);
    expect(await read(selection)).toEqual(served);
  });

  it("is the id in a mutation's answer, where save middleware populates it", async () => {
    const { update } = await serveVault((schema) => schema.post('save', (saved) => saved.populate(paths)));
    expect(await update({ name: 'b' }, selection)).toEqual({ ...served, name: 'B' });
  });
});

describe('an object in which only a hidden path is set', () => {
  const medical = { allergy: String, diagnosis: { type: String, ...selfOnly } };

  it.each([
    ['nested', medical, { diagnosis: 'x' }, undefined],
    ['a subdocument', new Schema(medical, { _id: false }), { diagnosis: 'x' }, {}],
    ['in a list', [new Schema(medical, { _id: false })], [{ diagnosis: 'x' }], [{}]],
  ])('answers every operator as one without it does: %s', async (_, type, ill, well) => {
    const { insert, as } = await serveItems({ name: String, medical: type });
    await insert({ name: 'ill', medical: ill }, { name: 'well', ...(well && { medical: well }) });
    const conditions = [null, {}, { diagnosis: 'x' }].flatMap((operand) => [
      operand,
      ...['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$elemMatch'].map((name) => ({ [name]: operand })),
      ...['$in', '$nin', '$all'].map((name) => ({ [name]: [operand] })),
      { $not: { $in: [operand] } },
    ]);
    const telling = [];
    for (const medical of [...conditions, { $exists: true }, { $exists: false }]) {
      const { data, errors } = await as(newId()).run(
        'query($filter: JSON) { found: getFilteredOthersItemsWhole(filter: $filter) { name } }',
        { filter: { medical } },
      );
      if (errors ? errors[0].extensions.code !== 'BAD_USER_INPUT' : data.found.length === 1)
        telling.push(medical);
    }
    expect(telling).toEqual([]);
  });
});

describe("a user's own subscription that yields one id three times", () => {
  type Read = (id: string, context: Context, info: GraphQLResolveInfo) => unknown;
  const asIs: Read = (id) => id;
  const byAccess: Read = (id, context, info) => access('item', context, info).findById('self', id);
  const byReference: Read = (next) => ({ _id: newId(), user: viewer, next });

  it.each([
    ['access() in resolve', asIs, byAccess, 'name'],
    ['access() in subscribe', byAccess, asIs, 'name'],
    ['a reference', asIs, byReference, 'next { name }'],
  ])('reads each event afresh, through %s', async (_, toEvent, toValue, selection) => {
    let isRevoked = false;
    const scope = () => (isRevoked ? { name: 'none' } : {});
    const changed = {
      async *subscribe(_: unknown, __: unknown, context: Context, info: GraphQLResolveInfo) {
        yield await toEvent(id, context, info);
        await items.updateOne({}, { $set: { name: 'new' } });
        yield await toEvent(id, context, info);
        isRevoked = true;
        yield await toEvent(id, context, info);
      },
      resolve: (event: string, _: unknown, context: Context, info: GraphQLResolveInfo) =>
        toValue(event, context, info),
    };
    const { id, items, schema, models } = await serveItems(
      { name: String, next: refTo('Item') },
      {
        stored: { name: 'old' },
        config: { scope: { self: scope, others: scope, mixed: scope } },
        global: {
          Typedefs: { init: { item: 'type Subscription { changed: SelfItemObject }' } },
          Resolvers: { init: { item: { Subscription: { changed } } } },
        },
      },
    );
    const context = () => ({ ...models, user: { id: viewer } });
    const response = await createYoga({ schema, context }).fetch('http://127.0.0.1/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream' },
      body: JSON.stringify({ query: `subscription { changed { ${selection} } }` }),
    });
    const events = [...(await response.text()).matchAll(/^data: (.+)$/gm)].map(([, json]) =>
      JSON.parse(json!),
    );
    expect(events).toEqual(
      [{ name: 'old' }, { name: 'new' }, null].map((next) => ({
        data: { changed: toValue === byReference ? { next } : next },
      })),
    );
  });
});

describe('a wrapper that copies the context for each field', () => {
  async function runWrapped(documents: number, source: string) {
    const api = await serveItems(
      { name: String, next: refTo('Item') },
      { global: { limits: { documents } }, topology: 'standalone' },
    );
    const ids = Array.from({ length: 6 }, newId);
    await api.insert(...ids.map((_id, at) => ({ _id, name: `n${at}`, next: ids[(at + 1) % 6] })));
    for (const type of Object.values(api.schema.getTypeMap())) {
      if (type.name.startsWith('__') || !('getFields' in type)) continue;
      for (const field of Object.values(type.getFields())) {
        const { resolve } = field;
        if (resolve)
          field.resolve = (parent: unknown, args: object, context: object, info: GraphQLResolveInfo) =>
            resolve(parent, args, { ...context }, info);
      }
    }
    let finds = 0;
    api
      .model('Item')
      .db.getClient()
      .on('commandStarted', () => finds++);
    const result = await graphql({ schema: api.schema, source, contextValue: api.models });
    return { ...JSON.parse(JSON.stringify(result)), finds };
  }

  it('keeps batching', async () => {
    const { data, finds } = await runWrapped(12, '{ found: getAllMixedItemsWhole { next { name } } }');
    expect(data.found).toEqual([1, 2, 3, 4, 5, 0].map((at) => ({ next: { name: `n${at}` } })));
    expect(finds).toBe(2);
  });

  it('keeps limits.documents', async () => {
    const twice = '{ a: getAllMixedItemsWhole { id } b: getAllMixedItemsWhole { id } }';
    expect((await runWrapped(11, twice)).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
  });
});

describe("the driver's text", () => {
  it('gives way to a coded error for a value over 17 MB', async () => {
    const { error, refused, stored } = await serveItems({ name: String }, { stored: { name: 'a' } });
    const name = 'x'.repeat(18_000_000);
    const tooLarge = {
      code: 'LIMIT_EXCEEDED',
      message: 'The request is too large for the database. Send less, or ask for less at once.',
    };
    const create = 'mutation($name: String) { createItem(data: { name: $name }) { id } }';
    const count = 'query($name: String) { getFilteredSelfItemsCount(where: { name: { eq: $name } }) }';
    expect(await error(create, { name })).toEqual(tooLarge);
    expect(await error(count, { name })).toEqual(tooLarge);
    expect(await refused({ name })).toEqual(tooLarge);
    expect(await stored()).toEqual({ name: 'a' });
  });

  it("gives way to one where a relation's match cannot be cast", async () => {
    const { error } = await serveItems(
      { parent: refTo('Item'), rank: Number },
      {
        stored: {},
        change: (schema) =>
          schema.virtual('children', {
            ref: 'Item',
            localField: '_id',
            foreignField: 'parent',
            match: () => ({ rank: 'a secret' }),
          }),
      },
    );
    expect(await error('{ getAllSelfItemsWhole { children { id } } }')).toEqual({
      code: 'BAD_USER_INPUT',
      message: '"children" cannot be read, since its "match" has a value that does not fit Item.',
    });
  });
});

it('a draft whose untyped owner is stored as text is not served through a relation', async () => {
  const published = { draft: false };
  const shelf = resource('shelf', { user: refTo('User'), top: refTo('Item') });
  shelf.virtual('items', { ref: 'Item', localField: '_id', foreignField: 'shelf' });
  const { insert, collection, value } = await serveItems(
    { user: Schema.Types.Mixed, name: String, draft: Boolean, shelf: refTo('Shelf') },
    { others: [shelf], config: { scope: { self: published, mixed: published } } },
  );
  const [_id, top, user] = [newId(), newId(), String(viewer)];
  await collection('Shelf').insertOne({ _id, user: viewer, top });
  await insert(
    { _id: top, user, shelf: _id, name: 'draft', draft: true },
    { user, shelf: _id, name: 'live', draft: false },
  );
  const [served] = await value('{ getAllSelfShelvesWhole { top { name } items { name } } }');
  expect([served.top, names(served.items)]).toEqual([null, ['live']]);
});
