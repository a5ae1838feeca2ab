import fc from 'fast-check';
import type { GraphQLResolveInfo } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { access, type Context } from '../../src/index.js';
import { newId } from '../support/serve.js';
import { CASELESS, itemServer, names, type ItemOptions } from './items.js';

const { Mixed, ObjectId } = mongoose.Schema.Types;
const serveItems = itemServer();

const byMiddleware: ItemOptions = {
  change: (schema) =>
    schema.pre(['find', 'findOne', 'countDocuments'], function () {
      this.collation(CASELESS);
    }),
};

describe('owners whose ids differ only in case', () => {
  it.each([
    ['middleware', String, byMiddleware],
    ['middleware, on an untyped path', Mixed, byMiddleware],
    ['the collection', String, { topology: 'standalone', options: { autoCreate: false } }],
  ] as const)('stay apart under a collation from %s', async (_, user, options: ItemOptions) => {
    const { as, insert, items, model } = await serveItems({ user, name: String }, options);
    if (options.topology) await model('Item').createCollection({ collation: CASELESS });
    const { insertedIds } = await insert({ user: 'aB3x', name: 'mine' }, { user: 'Ab3X', name: 'theirs' });
    const id = String(insertedIds[1]);
    const { value, error } = as('aB3x');
    expect(names(await value('{ getAllSelfItemsWhole { name } }'))).toEqual(['mine']);
    expect(names(await value('{ getAllOthersItemsWhole { name } }'))).toEqual(['theirs']);
    expect(await value('{ getAllSelfItemsCount }')).toBe(1);
    expect(await value(`{ getIdSelfItemsWhole(id: "${id}") { name } }`)).toBeNull();
    for (const write of [
      `deleteItem(id: "${id}")`,
      `deleteItems(ids: ["${id}"])`,
      `updateItem(data: { id: "${id}", name: "x" })`,
    ])
      expect((await error(`mutation { ${write} { id } }`)).code).toBe('NOT_FOUND');
    expect(await items.distinct('name')).toEqual(['mine', 'theirs']);
  });

  it('stay apart when a document passes from one to the other during a write', async () => {
    const { as, meanwhile, deleting, stored } = await serveItems(
      { user: String, name: String },
      { ...byMiddleware, stored: { user: 'aB3x', name: 'a' } },
    );
    meanwhile({ $set: { user: 'Ab3X' } });
    expect((await as('aB3x').error(deleting)).code).toBe('NOT_FOUND');
    expect(await stored()).toEqual({ name: 'a' });
  });
});

describe('text ids that differ only in case, under a collation', () => {
  const serveTwins = async () => {
    const link = { type: String, ref: 'Item' };
    const api = await serveItems(
      { _id: String, name: String, next: link, all: [link] },
      {
        change(schema) {
          byMiddleware.change?.(schema);
          const join = { ref: 'Item', localField: '_id', foreignField: 'next' };
          schema.virtual('before', join);
          schema.virtual('beforeCount', { ...join, count: true });
        },
      },
    );
    await api.insert(
      { _id: 'aB', name: 'first', next: 'Ab', all: ['Ab', 'AB'] },
      { _id: 'Ab', name: 'second', next: 'AB' },
    );
    return api;
  };

  it('are told apart by id, in where and in links', async () => {
    const { value } = await serveTwins();
    const where = async (text: string) =>
      names(await value(`{ getFilteredSelfItemsWhole(where: ${text}) { name } }`));
    expect(await value('{ getIdSelfItemsWhole(id: "Ab") { name } }')).toEqual({ name: 'second' });
    expect(await value('{ getIdSelfItemsWhole(id: "ab") { name } }')).toBeNull();
    expect(await where('{ id: { eq: "Ab" } }')).toEqual(['second']);
    expect(await where('{ id: { nin: ["Ab"] } }')).toEqual(['first']);
    expect(await where('{ next: { in: ["Ab"] } }')).toEqual(['first']);
    const links = 'next { name } all { name } before { name } beforeCount';
    const second = { name: 'second' };
    expect(await value(`{ getFilteredSelfItemsWhole(orderBy: [{ name: ASC }]) { ${links} } }`)).toEqual([
      { next: second, all: [second], before: [], beforeCount: 0 },
      { next: null, all: [], before: [{ name: 'first' }], beforeCount: 1 },
    ]);
  });

  it('are told apart by writes', async () => {
    const { value, items } = await serveTwins();
    await value('mutation { updateItem(data: { id: "Ab", name: "changed" }) { id } }');
    expect(await items.distinct('name')).toEqual(['changed', 'first']);
    await value('mutation { deleteItem(id: "Ab") { id } }');
    expect(await items.distinct('name')).toEqual(['first']);
  });
});

describe.each([false, true])('access().bound(), with sanitizeFilter %s', (sanitizeFilter) => {
  const [one, other] = [newId(), newId()];

  it.each([
    ['String', String, 'aB3x', 'Ab3X'],
    ['Mixed', Mixed, 'aB3x', 'Ab3X'],
    ['Mixed, with ObjectIds', Mixed, one, other],
    ['ObjectId', ObjectId, one, other],
    ['Number', Number, 7, 8],
  ])("bounds a query and an aggregation of one's own, where the owner is %s", async (_, user, me, them) => {
    const bounded = async (_: unknown, __: unknown, context: Context, info: GraphQLResolveInfo) => {
      const items = access('item', context, info);
      const found = [];
      for (const view of ['self', 'others'] as const) {
        const bound = await items.bound(view);
        found.push(await items.model.aggregate([{ $match: bound }]).collation(CASELESS));
        found.push(await items.model.find(bound).collation(CASELESS).lean());
      }
      return found.map(names);
    };
    const { as, insert } = await serveItems(
      { user, name: String, rank: Number },
      {
        config: { scope: { self: { rank: { $gt: 0 } } } },
        global: {
          Typedefs: { init: { item: 'type Query { bounded: [[String]] }' } },
          Resolvers: { init: { item: { Query: { bounded } } } },
        },
      },
    );
    await insert({ user: me, name: 'mine', rank: 1 }, { user: me, rank: 0 }, { user: them, name: 'theirs' });
    mongoose.set('sanitizeFilter', sanitizeFilter);
    onTestFinished(() => void mongoose.set('sanitizeFilter', false));
    expect(await as(me).value('{ bounded }')).toEqual([['mine'], ['mine'], ['theirs'], ['theirs']]);
  });
});

it("bounds a query of one's own for a viewer whose id the owner path cannot hold", async () => {
  const counts = async (_: unknown, __: unknown, context: Context, info: GraphQLResolveInfo) => {
    const items = access('item', context, info);
    const count = async (view: 'self' | 'others') => items.model.countDocuments(await items.bound(view));
    return [await count('self'), await count('others')];
  };
  const config = { TypeDefs: 'type Query { counts: [Int] }', Resolvers: { Query: { counts } } };
  const { as } = await serveItems({ name: String }, { config, stored: { name: 'a' } });
  expect(await as('provider|1').value('{ counts }')).toEqual([0, 1]);
});

it('finds exactly the text ids that are asked for, whatever they hold and share', async () => {
  const unit = fc.constantFrom('a', 'A', 'b', '.', '|', '(', '\\', '\n', '\0', 'é', '😀', '😁');
  const ids = [
    ...new Set(
      fc.sample(fc.string({ unit, minLength: 1, maxLength: 5, size: 'max' }), { seed: 1, numRuns: 3000 }),
    ),
  ];
  const { insert, value } = await serveItems(
    { _id: String, name: String },
    { options: { collation: CASELESS, autoCreate: false } },
  );
  await insert(...ids.map((_id) => ({ _id })));
  const asked = ids.filter((_, index) => index % 3 > 0);
  const found = async (operator: string) => {
    const source = `query($ids: [ID!]) { getFilteredSelfItemsWhole(where: { id: { ${operator}: $ids } }) { id } }`;
    return new Set((await value(source, { ids: asked })).map(({ id }: { id: string }) => id));
  };
  expect(await found('in')).toEqual(new Set(asked));
  expect(await found('nin')).toEqual(new Set(ids.filter((_, index) => index % 3 === 0)));
});
