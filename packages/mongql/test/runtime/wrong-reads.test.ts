import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { GraphQLObjectType, graphql, type GraphQLSchema } from 'graphql';
import { createRequire } from 'node:module';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { serveBlog } from '../support/blog.js';
import { connect, newId, refTo, resource, serve } from '../support/serve.js';

const require = createRequire(import.meta.url);
const { applyMiddleware } = require('graphql-middleware') as typeof import('graphql-middleware');
const { rule, shield } = require('graphql-shield') as typeof import('graphql-shield');

const { Schema } = mongoose;
const shared = { owner: false } as const;
const named = (...names: string[]) => names.map((name) => ({ name }));

describe('a relation', () => {
  it('to a variant gives that variant alone', async () => {
    const pet = resource('pet', { name: String, home: refTo('Home') }, shared, { discriminatorKey: 'kind' });
    pet.discriminator('Cat', new Schema({ lives: Number }));
    pet.discriminator('Dog', new Schema({}), { value: 'canine' });
    const home = resource('home', {}, shared);
    const join = { localField: '_id', foreignField: 'home' };
    home.virtual('cats', { ref: 'Cat', ...join });
    home.virtual('dog', { ref: 'Dog', ...join, justOne: true });
    home.virtual('catCount', { ref: 'Cat', ...join, count: true });
    const { value, collection } = await serve({ Schemas: [pet, home] });
    const { insertedId } = await collection('Home').insertOne({});
    await collection('Pet').insertMany(
      [undefined, 'Cat', 'canine', 'Cat'].map((kind, n) => ({ kind, name: `p${n}`, home: insertedId })),
    );
    expect(
      await value(
        '{ getMixedHomesWhole { cats { name } last: cats(skip: 1) { name } dog { name } catCount } }',
      ),
    ).toEqual([{ cats: named('p1', 'p3'), last: named('p3'), dog: { name: 'p2' }, catCount: 2 }]);
  });

  it.each([
    ['text', String, (tag: string) => tag],
    ['a list of texts', [String], (tag: string) => [tag, 'other']],
  ])('on %s under a caseless collation agrees with its count and its limit', async (_, type, stored) => {
    const options = { collation: { locale: 'en', strength: 2 } };
    const topic = resource('topic', { name: String }, shared);
    const join = { ref: 'Book', localField: 'name', foreignField: 'tag' };
    topic.virtual('books', join);
    topic.virtual('bookCount', { ...join, count: true });
    const book = resource('book', { name: String, tag: type }, shared, options);
    const { value, collection } = await serve({ Schemas: [topic, book] });
    await collection('Topic').insertMany(named('go', 'Go', 'GO'));
    await collection('Book').insertMany(
      ['Go', 'go', 'go'].map((tag, n) => ({ name: `b${n}`, tag: stored(tag) })),
    );
    const fields = 'books { name } bookCount one: books(limit: 1) { name } rest: books(skip: 1) { name }';
    expect(await value(`{ getMixedTopicsWhole { ${fields} } }`)).toEqual([
      { books: named('b1', 'b2'), bookCount: 2, one: named('b1'), rest: named('b2') },
      { books: named('b0'), bookCount: 1, one: named('b0'), rest: [] },
      { books: [], bookCount: 0, one: [], rest: [] },
    ]);
  });

  it("from a list keeps the list's order, unless it is sorted", async () => {
    const album = resource('album', { codes: [String] }, shared);
    const join = { ref: 'Song', localField: 'codes', foreignField: 'name' };
    album.virtual('songs', join);
    album.virtual('opener', { ...join, justOne: true });
    const { value, collection } = await serve({
      Schemas: [album, resource('song', { name: String }, shared)],
    });
    await collection('Song').insertMany(named('a', 'b', 'c'));
    await collection('Album').insertMany([{ codes: ['c', 'a', 'b'] }, { codes: ['gone', 'b', 'a'] }]);
    const fields = `songs { name } opener { name } second: songs(skip: 1, limit: 1) { name }
      sorted: songs(sort: "name", limit: 2) { name }`;
    expect(await value(`{ getMixedAlbumsWhole { ${fields} } }`)).toEqual([
      { songs: named('c', 'a', 'b'), opener: { name: 'c' }, second: named('a'), sorted: named('a', 'b') },
      { songs: named('b', 'a'), opener: { name: 'b' }, second: named('a'), sorted: named('a', 'b') },
    ]);
  });

  it('is read though its match or its default differs on each call, as a clock does', async () => {
    let now = 10;
    const shelf = resource('shelf', { code: { type: String, default: () => `new ${now++}` } }, shared);
    const match = () => ({ due: { $lt: now++ } });
    shelf.virtual('late', { ref: 'Book', localField: '_id', foreignField: 'shelf', match });
    shelf.virtual('namesakes', { ref: 'Book', localField: 'code', foreignField: 'name' });
    const book = resource('book', { name: String, due: Number, shelf: refTo('Shelf') }, shared);
    const { value, collection } = await serve({ Schemas: [shelf, book] });
    const { insertedId } = await collection('Shelf').insertOne({});
    await collection('Book').insertMany([1, 99].map((due) => ({ due, shelf: insertedId })));
    expect(await value('{ getMixedShelvesWhole { late { due } namesakes { due } } }')).toEqual([
      { late: [{ due: 1 }], namesakes: [] },
    ]);
  });
});

describe('middleware', () => {
  it('that populates a reference to nothing leaves its id', async () => {
    const note = resource('note', { tag: refTo('Tag'), tags: [refTo('Tag')] }, shared);
    note.pre('find', function () {
      this.populate(['tag', 'tags']);
    });
    note.post('find', () => undefined);
    const { value, collection, connection } = await serve({ Schemas: [note] });
    const { _id } = await connection.model('Tag', new Schema({ secret: String })).create({ secret: 's' });
    const gone = newId();
    await collection('Note').insertOne({ tag: gone, tags: [gone, _id] });
    expect(await value('{ getMixedNotesWhole { tag tags } }')).toEqual([
      { tag: String(gone), tags: [String(gone), String(_id)] },
    ]);
  });

  it.each([
    ['name', false],
    ['-kind -user -n', false],
    ['name', true],
    ['-kind -user -n', true],
  ])('that selects "%s" (with a post hook: %s) keeps the variant and the owner', async (paths, hydrates) => {
    const definition = { name: String, user: Schema.Types.ObjectId, n: Number };
    const pet = resource('pet', definition, {}, { discriminatorKey: 'kind' });
    pet.discriminator('Cat', new Schema({}));
    pet.pre('find', function () {
      this.select(paths);
    });
    if (hydrates) pet.post('find', () => undefined);
    const home = resource('home', { pets: [refTo('Pet')] }, shared);
    const { value, collection } = await serve({ Schemas: [pet, home] });
    const [me, mine, theirs] = [newId(), newId(), newId()];
    await collection('Pet').insertMany([
      { _id: mine, name: 'mine', kind: 'Cat', user: me, n: 1 },
      { _id: theirs, name: 'theirs', user: newId(), n: 2 },
    ]);
    await collection('Home').insertOne({ pets: [mine, theirs] });
    expect((await value('{ getMixedHomesWhole { pets { __typename name n } } }', me))[0].pets).toEqual([
      { __typename: 'SelfPetCatObject', name: 'mine', n: null },
      { __typename: 'OthersPetBaseObject', name: 'theirs', n: null },
    ]);
  });

  it.each([
    ['-n', false],
    ['name', false],
    ['-n', true],
  ])('that selects "%s" (with a post hook: %s) reads no default in its place', async (paths, hydrates) => {
    const note = resource('note', { name: String, n: { type: Number, default: 7 } }, shared);
    note.pre('find', function () {
      this.select(paths);
    });
    if (hydrates) note.post('find', () => undefined);
    const { value, collection } = await serve({ Schemas: [note] });
    await collection('Note').insertOne({ name: 'a', n: 1 });
    expect(await value('{ getMixedNotesWhole { name n } }')).toEqual([{ name: 'a', n: null }]);
  });
});

describe('JSON with $id and $ref', () => {
  it('is read as it was written', async () => {
    const { Mixed } = Schema.Types;
    const spec = resource('spec', { body: Mixed, list: [Mixed], parts: [{ body: Mixed }] });
    const { value } = await serve({ Schemas: [spec] });
    const me = newId();
    const fields = 'id body list parts { body }';
    const holding = (body: object) => ({ body, list: [body, { in: [body] }], parts: [{ body }] });
    const first = holding({ $id: 'a', $ref: 'defs.json' });
    const { id, ...created } = await value(
      `mutation($data: CreateSpecInput!) { createSpec(data: $data) { ${fields} } }`,
      me,
      { data: first },
    );
    expect(created).toEqual(first);
    expect(await value(`{ getSelfSpecsWhole { ${fields} } }`, me)).toEqual([{ id, ...first }]);
    for (const body of [
      { $ref: 'other.json', $id: 'b', title: 't' },
      { $ref: '#/defs', $id: 7 },
    ]) {
      const data = { id, ...holding(body) };
      const update = `mutation($data: UpdateSpecInput!) { updateSpec(data: $data) { ${fields} } }`;
      expect(await value(update, me, { data })).toEqual(data);
      expect(await value(`{ getIdSelfSpecsWhole(id: "${id}") { ${fields} } }`, me)).toEqual(data);
    }
  });
});

describe('a variant', () => {
  it('has the type of its own model, where two models share a base schema', async () => {
    const connection = await connect();
    const base = new Schema({ name: String }, { discriminatorKey: 'kind' });
    const [Car, Boat] = ['Car', 'Boat'].map((name) => connection.model(name, base));
    Car!.discriminator('FastCar', new Schema({ wheels: Number }), { value: 'fast' });
    Boat!.discriminator('FastBoat', new Schema({ sails: Number }), { value: 'fast' });
    const { value, collection } = await serve({ Schemas: [Car!, Boat!], ...shared });
    await collection('Car').insertOne({ kind: 'fast', wheels: 4 });
    await collection('Boat').insertOne({ kind: 'fast', sails: 2 });
    expect(
      await value('{ getMixedCarsWhole { __typename ... on MixedCarFastCarObject { wheels } } }'),
    ).toEqual([{ __typename: 'MixedCarFastCarObject', wheels: 4 }]);
    expect(
      await value('{ getMixedBoatsWhole { __typename ... on MixedBoatFastBoatObject { sails } } }'),
    ).toEqual([{ __typename: 'MixedBoatFastBoatObject', sails: 2 }]);
  });

  it('is served where it was added to a list inside a variant that was registered already', async () => {
    const kinded = () => new Schema({}, { discriminatorKey: 'kind', _id: false });
    const page = resource('page', { blocks: [kinded()] });
    const row = new Schema({ cells: [kinded()] }, { _id: false });
    page.path<mongoose.Schema.Types.DocumentArray>('blocks').discriminator('Row', row);
    row
      .path<mongoose.Schema.Types.DocumentArray>('cells')
      .discriminator('Text', new Schema({ text: String }, { _id: false }));
    const { value, model } = await serve({ Schemas: [page] });
    const me = newId();
    await model('Page').create({ user: me, blocks: [{ kind: 'Row', cells: [{ kind: 'Text', text: 'a' }] }] });
    const fields =
      'blocks { ... on SelfPageBlocksRowObject { cells { ... on SelfPageBlocksRowCellsTextObject { text } } } }';
    const holding = (text: string) => ({ blocks: [{ cells: [{ text }] }] });
    expect(await value(`{ getSelfPagesWhole { ${fields} } }`, me)).toEqual([holding('a')]);
    const data = '{ blocks: [{ asRow: { cells: [{ asText: { text: "b" } }] } }] }';
    expect(await value(`mutation { createPage(data: ${data}) { ${fields} } }`, me)).toEqual(holding('b'));
  });
});

describe('a transformed schema', () => {
  const answerOf = async (
    api: Awaited<ReturnType<typeof serveBlog>>,
    schema: GraphQLSchema,
    source: string,
  ) => {
    const contextValue = { ...api.connection.models, user: { id: api.a } };
    return JSON.parse(JSON.stringify(await graphql({ schema, source, contextValue })));
  };
  const renamingTypes = (schema: GraphQLSchema) =>
    mapSchema(schema, {
      [MapperKind.OBJECT_TYPE]: (type) =>
        /(Post|User|Profile)Object$/.test(type.name)
          ? new GraphQLObjectType({ ...type.toConfig(), name: `My${type.name}` })
          : type,
    });

  it('serves renamed types', async () => {
    const api = await serveBlog();
    const source = `{ getIdMixedPostsWhole(id: "${String(api.ids.aLive)}") {
      title user { __typename name ... on MySelfUserObject { email profile { phone } postCount } } } }`;
    const user = { name: 'a', email: 'a@example.com', profile: { phone: '1' }, postCount: 2 };
    const renamed = renamingTypes(api.schema);
    for (const schema of [renamed, applyMiddleware(renamed, (resolve, ...given) => resolve(...given))])
      expect(await answerOf(api, schema, source)).toEqual({
        data: {
          getIdMixedPostsWhole: { title: 'a live', user: { __typename: 'MySelfUserObject', ...user } },
        },
      });
  });

  it.each([
    ['new names', { title: 'heading', user: 'author' }],
    ["another field's name", { title: 'note', note: 'memo', user: 'author' }],
  ])('serves fields under %s', async (_, names: Record<string, string>) => {
    const api = await serveBlog();
    const schema = mapSchema(api.schema, {
      [MapperKind.OBJECT_FIELD]: (field, name, type) =>
        type === 'SelfPostObject' ? [names[name] ?? name, field] : field,
      [MapperKind.INTERFACE_FIELD]: (field, name, type) =>
        type === 'PostInterface' && name in names ? null : field,
    });
    const read = (fields: string) =>
      answerOf(api, schema, `{ post: getIdSelfPostsWhole(id: "${String(api.ids.aLive)}") { ${fields} } }`);
    expect(await read(`text: ${names.title}`)).toEqual({ data: { post: { text: 'a live' } } });
    expect(await read('author { name }')).toEqual({ data: { post: { author: { name: 'a' } } } });
  });

  it("serves pages under graphql-shield's strict cache", async () => {
    const api = await serveBlog();
    const fallbackRule = rule({ cache: 'strict' })(() => true);
    const schema = applyMiddleware(api.schema, shield({}, { fallbackRule, allowExternalErrors: true }));
    const source = `{
      page: getPaginatedMixedPostsWhole(pagination: { limit: 1 }) { count pagination { pages next } data { title } }
      cursor: getCursorMixedPostsWhole(last: 1) {
        totalCount pageInfo { hasPreviousPage } edges { cursor node { title user { name } } } } }`;
    expect(await answerOf(api, schema, source)).toEqual({
      data: {
        page: { count: 4, pagination: { pages: 4, next: 2 }, data: [{ title: 'a live' }] },
        cursor: {
          totalCount: 4,
          pageInfo: { hasPreviousPage: true },
          edges: [{ cursor: expect.any(String), node: { title: 'b draft', user: { name: 'b' } } }],
        },
      },
    });
  });
});

describe('middleware that selects a part of a list', () => {
  const byRegion = { roles: { local: { where: { region: 'north' } } } };
  it.each([
    ['$slice beside other paths', { region: 1, items: { $slice: -1 } }, {}],
    ['$slice alone', { items: { $slice: -1 } }, {}],
    ['$elemMatch', { items: { $elemMatch: { size: 2 } } }, {}],
    ['$slice, under a `where` role', { items: { $slice: -1 } }, byRegion],
  ])('serves the items whole: %s', async (_name, selection, config) => {
    const note = { type: String, mongql: { readers: 'private' } };
    const box = resource('box', { region: String, note, items: [{ size: Number }] }, config);
    box.pre('find', function () {
      this.select(selection);
    });
    const { value, collection } = await serve({ Schemas: [box], styles: ['compact'], readers: 'anyone' });
    await collection('Box').insertMany(
      [1, 2].map(() => ({ region: 'north', items: [{ size: 1 }, { size: 2 }] })),
    );
    const { nodes } = await value('{ boxes { nodes { items { size } } } }', newId());
    expect(nodes).toEqual([{ items: [{ size: 2 }] }, { items: [{ size: 2 }] }]);
  });
});
