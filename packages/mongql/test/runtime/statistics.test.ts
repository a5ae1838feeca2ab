import { parse } from 'graphql';
import { compileQuery, type CompiledQuery } from 'graphql-jit';
import mongoose from 'mongoose';
import { expect, it } from 'vitest';
import type { MongqlOptions } from '../../src/index.js';
import { generated } from '../support/inspect.js';
import { magazineSchemas, serveMagazine } from '../support/magazine.js';
import { admin, ann, bob, databaseForPeople, type Person } from '../support/people.js';
import { newId, refTo, resource } from '../support/serve.js';
import { CASELESS } from './items.js';

const { Schema, Types, mongo } = mongoose;
const servePeople = databaseForPeople();

const leavesOf = (value: unknown): unknown[] =>
  typeof value === 'object' && value !== null ? Object.values(value).flatMap(leavesOf) : [value];
/** Each group as a line of its values. */
const linesOf = ({ groups }: { groups: object[] }) =>
  groups.map((group) => leavesOf(group).map(String).join(' '));

async function serveSales(
  sale: mongoose.Schema,
  stored: object[],
  { Schemas = [], ...options }: MongqlOptions = {},
) {
  const api = await servePeople({
    Schemas: [sale, ...Schemas],
    styles: ['compact'],
    readers: 'anyone',
    stats: true,
    ...options,
  });
  for (const each of stored) await api.add('Sale', each);
  const stats = (selection: string, person?: Person) =>
    api.as(person).value(`{ saleStats { ${selection} } }`);
  return {
    ...api,
    stats,
    outcome: (selection: string, person?: Person) => api.as(person).outcome(`{ saleStats { ${selection} } }`),
    /** Each value of a field with its count. */
    counts: async (name: string, inside = '', person?: Person) =>
      linesOf(await stats(`groups(by: [{ ${name}: VALUE }]) { key { ${name} ${inside} } count }`, person)),
  };
}

it('measures and groups the documents that the viewer reads', async () => {
  const { value, error, reads, schema, connection, ann, bob } = await serveMagazine();
  const figures = '{ count sum { likes } avg { likes } min { likes title at } max { likes title at } }';
  expect(await value(`{ postStats ${figures} }`, bob)).toEqual({
    count: 3,
    sum: { likes: 15 },
    avg: { likes: 5 },
    min: { likes: 2, title: 'Cake', at: '2026-01-31T23:30:00.000Z' },
    max: { likes: 9, title: 'Tea and more tea', at: '2026-02-10T00:00:00.000Z' },
  });
  expect(reads).toHaveLength(1);
  expect(leavesOf(await value(`{ postStats(where: { likes: { eq: 100 } }) ${figures} }`, bob))).toEqual([
    0,
    ...Array(8).fill(null),
  ]);
  expect(leavesOf(await value('{ postStats(as: owner) { sum { fee } max { likes } } }', ann))).toEqual([
    '0.3',
    100,
  ]);

  const groups = async (args: string, selection: string, viewer = bob, field = 'postStats') =>
    linesOf(await value(`{ ${field} { groups(${args}) { ${selection} } } }`, viewer));
  const tags = (more: string) => groups(`by: [{ tags: VALUE }] ${more}`, 'key { tags } count');
  expect(await tags('')).toEqual(['null 1', 'a 1', 'b 2']);
  expect(reads).toHaveLength(1);
  expect(await tags('orderBy: [{ count: DESC }], limit: 2')).toEqual(['b 2', 'null 1']);
  expect(await tags('orderBy: [{ sum: { likes: ASC } }]')).toEqual(['a 1', 'b 2', 'null 1']);
  expect(await tags('orderBy: [{ count: ASC }, { key: DESC }]')).toEqual(['a 1', 'null 1', 'b 2']);
  expect(
    await groups('by: [{ user: VALUE }, { tags: VALUE }]', 'key { user { name email } tags } sum { likes }'),
  ).toEqual(['Ann null a 2', 'Ann null b 6', 'Bob bob@example.com null 9']);
  const byPost = (viewer: typeof ann) =>
    groups('by: [{ post: VALUE }]', 'key { post { slug } } count', viewer, 'commentStats');
  expect(await byPost(bob)).toEqual(['null 2', 'one 1']);
  expect(await byPost(ann)).toEqual(['null 1', 'one 1', 'secret 1']);

  const starts = async (unit: string, timezone = 'UTC') =>
    (await groups(`by: [{ at: ${unit} }], timezone: "${timezone}"`, 'key { at }'))
      .join(' ')
      .replaceAll(/2026-|:00.000Z/g, '');
  expect(await starts('VALUE')).toBe('null 01-31T23:30 02-10T00:00');
  expect(await starts('HOUR')).toBe('null 01-31T23:00 02-10T00:00');
  expect(await starts('DAY', '-05:00')).toBe('null 01-31T05:00 02-09T05:00');
  expect(await starts('WEEK')).toBe('null 01-26T00:00 02-09T00:00');
  expect(await starts('MONTH')).toBe('null 01-01T00:00 02-01T00:00');
  expect(await starts('MONTH', 'Europe/Oslo')).toBe('null 01-31T23:00');
  expect(await starts('YEAR')).toBe('null 01-01T00:00');

  for (const [path, args] of [
    ['timezone', 'by: [{ at: DAY }], timezone: "Mars/Olympus"'],
    ['timezone', 'by: [{ at: DAY }], timezone: "$title"'],
    ['timezone', 'by: [{ at: DAY }], timezone: "europe/oslo"'],
    ['by', 'by: []'],
    ['by.0', 'by: [{ at: DAY, tags: VALUE }]'],
    ['by.1', 'by: [{ at: DAY }, { at: YEAR }]'],
    ['orderBy.0', 'by: [{ at: DAY }], orderBy: [{ count: null }]'],
    ['orderBy.1', 'by: [{ at: DAY }], orderBy: [{ count: ASC }, { sum: { title: ASC } }]'],
  ])
    expect(await error(`{ postStats { groups(${args}) { count } } }`, bob), args).toMatchObject({
      code: 'BAD_USER_INPUT',
      fields: [{ path }],
    });

  const source = `query($on: Boolean!) { postStats {
    n: count  a: sum { x: likes }  b: sum { stats { views } }  max { fee @include(if: $on) likes }
    top: groups(by: [{ user: VALUE }], limit: 1) { ...Group }
    all: groups(by: [{ status: VALUE }]) { ...Group k: key { status } } } }
    fragment Group on PostStatsGroupObject {
      key { user { name } } min { likes } }`;
  const postStats = {
    n: 3,
    a: { x: 15 },
    b: { stats: { views: null } },
    max: { likes: 9 },
    top: [{ key: { user: { name: 'Ann' } }, min: { likes: 2 } }],
    all: [{ key: { user: null }, min: { likes: 2 }, k: { status: 'published' } }],
  };
  expect(await value(source, bob, { on: false })).toEqual(postStats);
  const { query } = compileQuery(schema, parse(source)) as CompiledQuery;
  expect(await query(undefined, { ...connection.models, user: { id: bob } }, { on: false })).toEqual({
    data: { postStats },
  });
});

it('shows a hidden field in no figure, key or order', async () => {
  const sale = resource('sale', {
    name: String,
    price: { type: Number, mongql: { readers: 'private' } },
    audit: { type: new Schema({ score: Number }), mongql: { readers: ['admin'] } },
  });
  const { outcome, stats, as } = await serveSales(sale, [
    { price: 1, audit: { score: 5 }, user: bob.id },
    { price: 2, user: ann.id },
  ]);
  for (const selection of [
    'max { price }',
    'avg { audit { score } }',
    'groups(by: [{ price: VALUE }]) { count }',
    'groups(by: [{ audit: { score: VALUE } }]) { count }',
    'groups(by: [{ name: VALUE }]) { sum { price } }',
    'groups(by: [{ name: VALUE }], orderBy: [{ max: { price: DESC } }]) { count }',
  ])
    expect([await outcome(selection), await outcome(selection, bob)], selection).toEqual([
      'FORBIDDEN',
      'FORBIDDEN',
    ]);
  expect(linesOf(await stats('groups(by: [{ name: VALUE }]) { key { price } }', bob))).toEqual(['null']);
  expect(await as(bob).value('{ saleStats(as: owner) { max { price } } }')).toEqual({ max: { price: 1 } });
  expect(await as(bob).outcome('{ saleStats(as: owner) { max { audit { score } } } }')).toBe('FORBIDDEN');
  expect(leavesOf(await stats('max { price audit { score } }', admin))).toEqual([2, 5]);
});

it('refuses where a limit would cut the answer short', async () => {
  const sale = resource('sale', { n: Number, other: refTo('Sale') });
  const stored = [1, 2, 3].map((n) => ({ n, other: newId() }));
  const { outcome } = await serveSales(sale, stored, { limits: { page: 2, related: 2 } });
  expect(await outcome('groups(by: [{ n: VALUE }]) { count }')).toBe('LIMIT_EXCEEDED');
  expect(await outcome('groups(by: [{ n: VALUE }], limit: 3) { count }')).toBe('LIMIT_EXCEEDED');
  expect(await outcome('groups(by: [{ n: VALUE }], limit: 2) { count }')).toBe('ok');
  expect(await outcome('groups(by: [{ other: VALUE }], limit: 1) { count }')).toBe('LIMIT_EXCEEDED');
});

it('leaves out what middleware does', async () => {
  const sale = resource('sale', { n: Number, cost: Number, state: String });
  sale.pre('find', function () {
    this.where({ state: { $ne: 'deleted' } }).select('-cost');
  });
  sale.post('find', (found: { state?: string }[]) => {
    found.splice(0, found.length, ...found.filter(({ state }) => state !== 'banned'));
  });
  const stored = [{ n: 1 }, { n: 2, state: 'deleted' }, { n: 3, state: 'banned' }];
  const { stats, counts, outcome, add, as } = await serveSales(sale, stored, { limits: { related: 2 } });
  expect(await stats('count max { n }')).toEqual({ count: 1, max: { n: 1 } });
  expect(await counts('state')).toEqual(['null 1']);
  expect(await as(ann).error('{ saleStats { max { cost } } }')).toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining('"cost"'),
  });
  expect(await outcome('groups(by: [{ cost: VALUE }]) { count }')).toBe('BAD_USER_INPUT');
  await add('Sale', { n: 4 });
  expect(await outcome('count')).toBe('LIMIT_EXCEEDED');
});

it('neither rounds nor overflows Decimal and BigInt', async () => {
  const sale = resource('sale', { price: Schema.Types.Decimal128, bytes: BigInt });
  const bytes = mongo.Long.fromString('9223372036854775807');
  const stored = ['9007199254740993.01', '0.02'].map((price) => ({
    price: new Types.Decimal128(price),
    bytes,
  }));
  const { stats, counts } = await serveSales(sale, stored);
  expect(await stats('sum { price bytes } avg { price bytes } max { price bytes }')).toEqual({
    sum: { price: '9007199254740993.03', bytes: '18446744073709551614' },
    avg: { price: '4503599627370496.515', bytes: '9223372036854775807' },
    max: { price: '9007199254740993.01', bytes: '9223372036854775807' },
  });
  expect(await counts('bytes')).toEqual(['9223372036854775807 2']);
});

it('takes drifted values as a read gives them', async () => {
  const sale = resource('sale', { n: Number, isPaid: Boolean, at: Date, codes: [String] });
  const { stats, counts } = await serveSales(sale, [
    { n: 1, isPaid: true, at: new Date('2026-03-04'), codes: ['1', 1, 'a'] },
    { n: '1', isPaid: 'yes', at: '2026-03-05T10:00:00Z', codes: 'a' },
    { n: 'many', isPaid: 'perhaps', at: 'soon', codes: [] },
    { n: NaN, isPaid: 0, codes: null },
    { n: null },
  ]);
  expect(leavesOf(await stats('sum { n } avg { n } max { n at }'))).toEqual([
    2,
    1,
    1,
    '2026-03-05T10:00:00.000Z',
  ]);
  expect(await counts('n')).toEqual(['null 3', '1 2']);
  expect(await counts('isPaid')).toEqual(['null 2', 'false 1', 'true 2']);
  expect(await counts('codes')).toEqual(['null 3', '1 1', 'a 2']);
  const rarest = 'groups(by: [{ codes: VALUE }], orderBy: [{ count: ASC }, { key: DESC }], limit: 1)';
  expect(linesOf(await stats(`${rarest} { key { codes } count }`))).toEqual(['1 1']);
  expect(linesOf(await stats('groups(by: [{ at: MONTH }]) { count }'))).toEqual(['3', '2']);
});

it('takes the defaults that a read gives', async () => {
  const sale = resource('sale', {
    n: { type: Number, default: 1 },
    tags: { type: [String], default: ['$new'] },
    part: new Schema({ n: { type: Number, default: 5 } }),
  });
  const stored = [{}, { n: null, tags: [], part: {} }, { n: 2, part: { n: 'many' } }];
  const { stats, counts, as } = await serveSales(sale, stored);
  expect(leavesOf(await as(ann).value('{ sales { nodes { n part { n } } } }'))).toEqual([
    1,
    null,
    null,
    5,
    2,
    5,
  ]);
  expect(leavesOf(await stats('sum { n part { n } }'))).toEqual([3, 10]);
  expect(await counts('tags')).toEqual(['null 1', '$new 2']);
});

it('groups texts under the collation, and ids exactly', async () => {
  const ref = { type: String, ref: 'Shop' };
  const shop = resource('shop', { _id: String }, { readers: 'private' });
  const definition = { name: String, shop: ref, shops: [ref], outside: { type: String, ref: 'Elsewhere' } };
  const stored = ['x', 'X', 'X'].map((id) => ({ name: id, shop: id, shops: [id, 'X'], outside: id }));
  const sale = resource('sale', definition, {}, { collation: CASELESS });
  const { add, counts } = await serveSales(sale, stored, { Schemas: [shop] });
  await add('Shop', { _id: 'x', user: bob.id });
  await add('Shop', { _id: 'X', user: ann.id });
  expect(await counts('name')).toEqual(['x 3']);
  expect((await counts('outside')).sort()).toEqual(['X 2', 'x 1']);
  expect(await counts('shop', '{ id }', bob)).toEqual(['null 2', 'x 1']);
  expect(await counts('shops', '{ id }', bob)).toEqual(['null 2', 'x 1']);
  expect((await counts('shops', '{ id }', admin)).sort()).toEqual(['X 3', 'x 1']);
});

it('has one group for a target, in whatever form its id is stored', async () => {
  const [_id, untyped] = [newId(), { type: Schema.Types.Mixed, ref: 'Sale' }];
  const sale = resource('sale', { name: String, first: untyped, all: [refTo('Sale')] });
  sale.discriminator('Refund', new Schema({}));
  const { counts } = await serveSales(sale, [
    { _id, name: 'a', first: _id, all: [_id, String(_id), newId()] },
    { _id: 'legacy', first: String(_id), all: [newId()], __t: 'Refund' },
  ]);
  expect(await counts('first', '{ name }')).toEqual(['a 2']);
  expect(await counts('all', '{ name }')).toEqual(['null 1', 'a 1']);
  expect(await counts('_t')).toEqual(['null 1', 'Refund 1']);
});

it('offers only the paths whose stored value is served', () => {
  const sale = resource(
    'sale',
    {
      n: Number,
      name: String,
      masked: { type: Number, get: () => 0 },
      unselected: { type: Number, select: false },
      scores: [Number],
      lines: [{ n: Number }],
      byShop: { type: Map, of: Number },
      json: {},
    },
    { owner: false, stats: true },
  );
  sale.discriminator('Refund', new Schema({ amount: Number }));
  const { names } = generated({ Schemas: [sale], styles: ['compact'], readers: 'anyone' });
  expect(names('SaleStatsSumObject')).toEqual(['n']);
  expect(names('SaleStatsMaxObject')).toEqual(['_t', 'n', 'name']);
  expect(names('SaleGroupByInput')).toEqual(['_t', 'n', 'name', 'scores']);
});

it('covers the views in which the Filtered count is on', async () => {
  const generate = (count: object) => ({ query: { filtered: count } });
  const sale = resource(
    'sale',
    { n: Number },
    { generate: generate({ others: { count: false }, mixed: { count: false } }) },
  );
  const { stats, outcome } = await serveSales(sale, [{ user: ann.id }, { user: bob.id }]);
  expect(await stats('count', ann)).toEqual({ count: 1 });
  expect(await outcome('count')).toBe('UNAUTHENTICATED');
  const roots = (options: MongqlOptions) =>
    generated({
      Schemas: Object.values(magazineSchemas()),
      styles: ['compact'],
      readers: 'anyone',
      ...options,
    })
      .names('Query')
      .filter((name) => name.endsWith('Stats'));
  expect(roots({})).toEqual(['postStats', 'commentStats']);
  expect(roots({ generate: generate(false) })).toEqual([]);
});
