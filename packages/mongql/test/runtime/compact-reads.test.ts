import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import type { MongqlOptions } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { newId, refTo, resource } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';
import { CASELESS } from './items.js';

const { Schema, Types, mongo } = mongoose;
const database = sharedDatabase();
const COMPACT = { styles: ['compact'], readers: 'anyone' } satisfies MongqlOptions;
const stranger = newId();

const titles = (list: { title: string }[]) => list.map(({ title }) => title).join(' ');
const readBy = (readers: string | string[]) => ({ type: String, mongql: { readers } });
const userSchema = () => resource('user', { name: String, email: { ...readBy('private'), unique: true } });
const postSchema = (definition: object = {}, config: object = {}, options: object = {}) =>
  resource('post', { title: String, user: refTo('User'), ...definition }, config, options);

async function serveCompact(Schemas: mongoose.Schema[], options: MongqlOptions = {}) {
  const api = await database.serve({ Schemas, ...COMPACT, ...options });
  const models = Object.fromEntries(api.mongql.getResources().map((name) => [name, api.model(name)]));
  const as = (user: object | undefined) => clientOf(api.schema, { ...models, user });
  return { ...api, as, visitor: as(undefined) };
}

it('serves each document in its richest view, under one type', async () => {
  const post = postSchema(
    {
      note: { ...readBy('private'), required: true },
      body: readBy('signedIn'),
      isDraft: Boolean,
      isQuiet: Boolean,
    },
    {
      scope: {
        others: { isDraft: { $ne: true }, isQuiet: { $ne: true } },
        mixed: { isDraft: { $ne: true } },
      },
    },
  );
  const { collection, value, error, visitor } = await serveCompact([userSchema(), post]);
  const text = { note: 'n', body: 'b' };
  await collection('Post').insertMany([
    { title: 'own', ...text, user: viewer, isDraft: true },
    { title: 'theirs', ...text, user: stranger },
    { title: 'quiet', ...text, user: stranger, isQuiet: true },
    { title: 'draft', ...text, user: stranger, isDraft: true },
  ]);
  const list = '{ posts { totalCount nodes { __typename title note body } } }';
  const node = (title: string, values: object = {}) => ({
    __typename: 'Post',
    title,
    note: null,
    body: null,
    ...values,
  });
  expect(await value(list)).toEqual({
    totalCount: 3,
    nodes: [node('own', text), node('theirs', { body: 'b' }), node('quiet')],
  });
  expect(await visitor.value(list)).toEqual({ totalCount: 2, nodes: [node('theirs'), node('quiet')] });
  // A quiet post is in reach, and is read as a visitor would.
  expect(await error('{ posts(where: { body: { eq: "b" } }) { totalCount } }')).toMatchObject({
    code: 'FORBIDDEN',
  });
});

it('gives "me", and keeps a private key from finding anyone', async () => {
  const admin = { when: ({ user }) => user.role === 'admin' };
  const { collection, value, error, visitor, as } = await serveCompact([userSchema()], {
    readers: 'signedIn',
    roles: { admin },
  });
  await collection('User').insertMany([
    { _id: stranger, name: 'Ann', email: 'ann@example.com' },
    { _id: viewer, name: 'Me', email: 'me@example.com' },
  ]);
  const me = '{ me { name email } }';
  const asAdmin = as({ id: viewer, role: 'admin' });
  expect(await value(me)).toEqual({ name: 'Me', email: 'me@example.com' });
  expect(await asAdmin.value(me)).toEqual({ name: 'Me', email: 'me@example.com' });
  for (const user of [undefined, { id: newId() }, { id: 'no ObjectId', role: 'admin' }])
    expect(await as(user).value(me)).toBeNull();
  expect(await visitor.error('{ users { totalCount } }')).toMatchObject({ code: 'UNAUTHENTICATED' });

  const byEmail = (email: string) => `{ user(by: { email: "${email}" }) { name } }`;
  expect(await error(byEmail('ann@example.com'))).toMatchObject({ code: 'FORBIDDEN' });
  expect(await error(byEmail('nobody@example.com'))).toEqual(await error(byEmail('ann@example.com')));
  expect(await asAdmin.value(byEmail('ann@example.com'))).toEqual({ name: 'Ann' });
});

describe('a key', () => {
  function keyed() {
    const post = postSchema(
      {
        slug: { type: String, unique: true, lowercase: true, trim: true },
        handle: String,
        org: refTo('User'),
        place: { number: Number },
        label: readBy('private'),
        code: String,
        tags: { type: [String], unique: true },
        token: { type: String, unique: true, select: false },
        isDraft: Boolean,
      },
      { uniqueBy: ['label'], scope: { others: { isDraft: { $ne: true } } }, readers: 'signedIn' },
    );
    post.index({ handle: 1 }, { unique: true, collation: CASELESS });
    post.index({ org: 1, 'place.number': 1 }, { unique: true });
    post.index({ code: 1 }, { unique: true, partialFilterExpression: { isDraft: false } });
    return [userSchema(), post];
  }

  it('comes of each whole unique index on single values that someone reads', () => {
    const { names, fields } = generated({ Schemas: keyed(), ...COMPACT });
    expect(names('PostKeyInput').sort()).toEqual(['handle', 'id', 'label', 'org_place_number', 'slug']);
    expect(fields('PostOrgPlaceNumberKeyInput')).toEqual({ org: 'ID!', place_number: 'Float!' });
  });

  it('finds under its setters and its collation, within what the viewer may read', async () => {
    const { collection, value, error, visitor } = await serveCompact(keyed());
    const { insertedIds: ids } = await collection('Post').insertMany([
      {
        title: 'theirs',
        slug: 'a',
        handle: 'Ann',
        org: stranger,
        place: { number: 1 },
        label: 'x',
        user: stranger,
      },
      { title: 'own', slug: 'b', org: stranger, place: { number: 2 }, label: 'x', user: viewer },
      { title: 'draft', slug: 'c', handle: 'Cy', label: 'y', user: stranger, isDraft: true },
    ]);
    const by = (key: string) => `{ post(by: { ${key} }) { title } }`;
    const found = {
      [`id: "${String(ids[0])}"`]: 'theirs',
      'slug: " A "': 'theirs',
      'handle: "aNN"': 'theirs',
      [`org_place_number: { org: "${String(stranger)}", place_number: 2 }`]: 'own',
      'label: "x"': 'own',
      'label: "y"': undefined,
      'slug: "c"': undefined,
      'handle: "cy"': undefined,
      [`id: "${String(ids[2])}"`]: undefined,
      'id: "no ObjectId"': undefined,
    };
    for (const [key, title] of Object.entries(found)) expect((await value(by(key)))?.title, key).toBe(title);
    for (const key of ['', 'slug: null', 'slug: "a", handle: "Ann"'])
      expect(await error(by(key)), key).toMatchObject({ code: 'BAD_USER_INPUT', fields: [{ path: 'by' }] });
    expect(await visitor.error(by('slug: "a"'))).toMatchObject({ code: 'UNAUTHENTICATED' });
  });

  it('finds nothing where a setter makes null of its value', async () => {
    const slug = { type: String, unique: true, sparse: true, set: (text: string) => text || undefined };
    const { collection, run } = await serveCompact([postSchema({ slug })]);
    await collection('Post').insertOne({ title: 'no slug' });
    expect((await run('{ post(by: { slug: "" }) { title } }')).data).toEqual({ post: null });
  });
});

it('pages with first, last, cursors and skip', async () => {
  const { collection, value, error } = await serveCompact([postSchema({ rank: Number })], {
    limits: { page: 22 },
  });
  await collection('Post').insertMany(
    Array.from({ length: 25 }, (_, rank) => ({ title: String(rank), rank })),
  );
  const page = async (args: string) => {
    const { nodes, edges, pageInfo, totalCount } = await value(
      `{ posts(orderBy: [{ rank: DESC }], ${args}) { totalCount nodes { title } edges { node { title } } pageInfo { hasPreviousPage hasNextPage startCursor endCursor } } }`,
    );
    expect([edges.map(({ node }) => node), totalCount]).toEqual([nodes, 25]);
    return {
      ...pageInfo,
      nodes,
      text: `${pageInfo.hasPreviousPage ? '< ' : ''}${titles(nodes)}${pageInfo.hasNextPage ? ' >' : ''}`,
    };
  };
  expect((await page('')).nodes).toHaveLength(20);
  const second = await page('first: 2, skip: 2');
  expect(second.text).toBe('< 22 21 >');
  expect((await page(`first: 2, skip: 1, after: "${second.endCursor}"`)).text).toBe('< 19 18 >');
  expect((await page(`last: 5, before: "${second.startCursor}"`)).text).toBe('24 23 >');
  expect((await page('last: 2')).text).toBe('< 1 0');
  expect((await page('last: 2, skip: 1')).text).toBe('< 2 1 >');
  expect((await page('skip: 23')).text).toBe('< 1 0');
  expect(await page('skip: 25')).toMatchObject({ nodes: [], hasNextPage: false, endCursor: null });
  expect(await error('{ posts(skip: -1) { totalCount } }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  expect(await error('{ posts(first: 23) { totalCount } }')).toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

it('gives a reverse relation conditions, a role, an order and a slice', async () => {
  const user = userSchema();
  const relation = { ref: 'Post', localField: '_id', foreignField: 'user' };
  user.virtual('posts', relation);
  user.virtual('postCount', { ...relation, count: true });
  user.virtual('firstPost', { ...relation, justOne: true });
  const local = { where: { title: { $in: ['b', 'c'] } } };
  const post = postSchema(
    { note: readBy(['local']), isDraft: Boolean },
    { roles: { local }, scope: { others: { isDraft: null }, mixed: { isDraft: null } } },
  );
  const { collection, value, error, visitor } = await serveCompact([user, post]);
  await collection('User').insertOne({ _id: stranger, name: 'Ann' });
  await collection('Post').insertMany(
    [...'abcde'].map((title) => ({
      title,
      note: title,
      user: stranger,
      ...('ac'.includes(title) && { isDraft: true }),
    })),
  );
  const of = (selection: string) => `{ user(by: { id: "${String(stranger)}" }) { ${selection} } }`;
  const posts = async (args: string) => (await value(of(`posts(${args}) { title note }`))).posts;
  const [b, c, d] = [
    { title: 'b', note: 'b' },
    { title: 'c', note: 'c' },
    { title: 'd', note: null },
  ];
  expect(await posts('limit: 3')).toEqual([b, c, d]);
  expect(await posts('orderBy: [{ title: DESC }], skip: 1, limit: 2')).toEqual([d, c]);
  expect(await posts('orderBy: [{ title: DESC }], skip: 2')).toEqual([c, b]);
  expect(await posts('as: local, where: { note: { ne: "b" } }')).toEqual([c]);
  expect(await posts('as: owner')).toEqual([]);
  const counts =
    'all: postCount held: postCount(as: local) late: postCount(where: { title: { gt: "c" } }) firstPost { note }';
  expect(await value(of(counts))).toEqual({ all: 4, held: 2, late: 2, firstPost: { note: 'b' } });
  expect(await visitor.value(of(counts))).toEqual({ all: 3, held: 0, late: 2, firstPost: { note: null } });
  for (const selection of [
    'posts(orderBy: [{ note: ASC }]) { id }',
    'postCount(where: { note: { eq: "d" } })',
  ])
    expect(await error(of(selection))).toMatchObject({ code: 'FORBIDDEN' });
});

it('follows a refPath under the rules of each target', async () => {
  const like = resource('like', {
    kind: { type: String, enum: ['User', 'Post'] },
    target: { type: Schema.Types.ObjectId, refPath: 'kind' },
    user: refTo('User'),
  });
  const { collection, value } = await serveCompact([
    userSchema(),
    postSchema({}, { readers: 'private' }),
    like,
  ]);
  await collection('User').insertMany([viewer, stranger].map((_id) => ({ _id, email: 'e' })));
  const { insertedIds: posts } = await collection('Post').insertMany(
    [viewer, stranger].map((user) => ({ title: 't', user })),
  );
  await collection('Like').insertMany([
    ...[viewer, stranger].map((target) => ({ kind: 'User', target })),
    ...Object.values(posts).map((target) => ({ kind: 'Post', target })),
  ]);
  const { nodes } = await value(
    '{ likes { nodes { target { __typename ... on User { email } ... on Post { title } } } } }',
  );
  expect(nodes.map(({ target }) => target)).toEqual([
    { __typename: 'User', email: 'e' },
    { __typename: 'User', email: null },
    { __typename: 'Post', title: 't' },
    null,
  ]);
});

it('covers only the views whose switches are on', async () => {
  const user = userSchema();
  user.add({ pinned: refTo('Post') });
  const closed = { others: false, mixed: false };
  const { collection, value } = await serveCompact([
    user,
    postSchema({}, { generate: { query: { cursor: closed } } }),
  ]);
  const { insertedId: pinned } = await collection('Post').insertOne({ title: 'theirs', user: stranger });
  await collection('User').insertOne({ _id: viewer, pinned });
  const [list, one, linked] = [
    '{ posts { totalCount } }',
    `{ post(by: { id: "${String(pinned)}" }) { title } }`,
    '{ me { pinned { title } } }',
  ];
  expect(await value(list)).toEqual({ totalCount: 0 });
  expect(await value(one)).toEqual({ title: 'theirs' });
  expect(await value(linked)).toEqual({ pinned: { title: 'theirs' } });

  const own = await serveCompact([user, postSchema({}, { generate: { query: closed } })]);
  expect(await own.value(one)).toBeNull();
  expect(await own.value(linked)).toEqual({ pinned: null });
  expect(await own.visitor.error(list)).toMatchObject({ code: 'UNAUTHENTICATED' });

  const queries = (config: object) =>
    generated({ Schemas: [postSchema({}, config)], ...COMPACT }).names('Query');
  expect(queries({ generate: { query: { id: false } } })).toEqual(['posts']);
  expect(
    queries({ generate: { query: { cursor: false } }, operationNameMapper: { post: 'article' } }),
  ).toEqual(['article']);
});

it('ends a type in Object where GraphQL or a scalar has its name', async () => {
  const date = resource('date', { at: Date, plan: refTo('Subscription'), user: refTo('User') });
  const { collection, value, schema } = await serveCompact([
    date,
    resource('subscription', { name: String, user: refTo('User') }),
  ]);
  const { insertedId: plan } = await collection('Subscription').insertOne({ name: 'pro' });
  await collection('Date').insertOne({ plan });
  expect((await value('{ dates { nodes { __typename plan { __typename name } } } }')).nodes).toEqual([
    { __typename: 'DateObject', plan: { __typename: 'SubscriptionObject', name: 'pro' } },
  ]);
  expect(schema.getSubscriptionType()).toBeUndefined();
});

it('takes the name of a built-in type for a resource, and refuses that of a type of its own', () => {
  for (const name of ['string', 'json', 'query'])
    expect(
      () => generated({ Schemas: [resource(name, { text: String, data: {} })], ...COMPACT }),
      name,
    ).not.toThrow();
  expect(errorsOf({ Schemas: [resource('page-info', { text: String })], ...COMPACT })).toEqual([
    expect.stringContaining('would both give the type PageInfo'),
  ]);
});

it('holds no classic type in an API that is only compact, and needs "readers"', () => {
  const { schema, names } = generated({ Schemas: [postSchema({ place: { city: String } })], ...COMPACT });
  expect(names('Query')).toEqual(['post', 'posts']);
  expect(
    Object.keys(schema.getTypeMap())
      .filter((name) => name.includes('Post'))
      .sort(),
  ).toEqual(
    [
      '',
      'AsEnum',
      'Connection',
      'CreateInput',
      'Edge',
      'KeyInput',
      'OrderByInput',
      'Place',
      'PlaceCreateInput',
      'PlaceOrderByInput',
      'PlaceUpdateInput',
      'PlaceWhereInput',
      'UpdateInput',
      'UpsertInput',
      'WhereInput',
      'WhereListInput',
    ].map((rest) => `Post${rest}`),
  );
  expect(errorsOf({ Schemas: [postSchema()], styles: ['compact'] })).toEqual([
    expect.stringContaining('"readers"'),
  ]);
});

it('serves every kind of declaration, and finds by it', async () => {
  const block = new Schema({ text: String }, { _id: false, discriminatorKey: 'shape' });
  const post = postSchema({
    flag: Boolean,
    int: Schema.Types.Int32,
    double: Schema.Types.Double,
    date: Date,
    uuid: Schema.Types.UUID,
    big: BigInt,
    decimal: Schema.Types.Decimal128,
    bytes: Buffer,
    json: {},
    grid: [[Number]],
    state: { type: String, enum: ['in review'] },
    fallback: { type: Number, default: 7 },
    n: { type: String, alias: 'nick' },
    loud: { type: String, get: (text?: string) => text?.toUpperCase() },
    counts: { type: Map, of: Number },
    friends: { type: Map, of: refTo('Post') },
    outside: refTo('Elsewhere'),
    blocks: [block],
    pin: { type: String, select: false, mongql: { readers: 'private', attach: { object: true } } },
  });
  post
    .path<mongoose.Schema.Types.DocumentArray>('blocks')
    .discriminator('Image', new Schema({ width: Number }, { _id: false }));
  post.discriminator('Video', new Schema({ seconds: Number }));
  post.pre('find', function () {
    this.where({ title: { $ne: 'deleted' } });
  });
  const { collection, value } = await serveCompact([post]);
  const [_id, uuid] = [newId(), '09190f70-3d30-11e5-8814-0f4df9a59c41'];
  const same = { flag: true, int: 1, double: 0.5, json: { a: [1] }, grid: [[1], [2]], pin: '1', seconds: 3 };
  await collection('Post').insertMany([
    {
      _id,
      __t: 'Video',
      user: viewer,
      ...same,
      date: new Date(0),
      uuid: new mongo.UUID(uuid),
      big: 2n ** 62n,
      decimal: Types.Decimal128.fromString('0.10'),
      bytes: Buffer.from('hi'),
      state: 'in review',
      n: 'ann',
      loud: 'hey',
      counts: { a: 1 },
      friends: { self: _id },
      outside: stranger,
      blocks: [{ text: 't' }, { shape: 'Image', width: 2 }],
    },
    { title: 'plain' },
    { title: 'deleted' },
  ]);
  const exact = {
    date: '1970-01-01T00:00:00.000Z',
    uuid,
    big: '4611686018427387904',
    decimal: '0.10',
    bytes: 'aGk=',
    nick: 'ann',
    outside: String(stranger),
  };
  const selection = `
    __typename flag int double json grid pin ${Object.keys(exact).join(' ')} state fallback loud counts { key value }
    friends { key value { id } } blocks { __typename text ... on PostBlocksImage { width } } ... on PostVideo { seconds }`;
  expect(await value(`{ post(by: { id: "${String(_id)}" }) { ${selection} } }`)).toEqual({
    __typename: 'PostVideo',
    ...same,
    ...exact,
    state: 'IN_REVIEW',
    fallback: 7,
    loud: 'HEY',
    counts: [{ key: 'a', value: 1 }],
    friends: [{ key: 'self', value: { id: String(_id) } }],
    blocks: [
      { __typename: 'PostBlocksBase', text: 't' },
      { __typename: 'PostBlocksImage', text: null, width: 2 },
    ],
  });
  expect((await value('{ posts { nodes { __typename } } }')).nodes).toEqual([
    { __typename: 'PostVideo' },
    { __typename: 'PostBase' },
  ]);
  for (const where of [
    ...Object.entries(exact).map(([name, text]) => `${name}: { eq: "${text}" }`),
    'state: { eq: IN_REVIEW }',
    'grid: { some: { some: { eq: 2 } } }',
    'counts: { key: "a", value: { gte: 1 } }',
    'blocks: { some: { asImage: { width: { eq: 2 } } } }',
    'asVideo: { seconds: { eq: 3 } }',
  ])
    expect(await value(`{ posts(where: { ${where} }) { totalCount } }`), where).toEqual({ totalCount: 1 });
});
