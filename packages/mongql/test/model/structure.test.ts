import { createRequire } from 'node:module';
import { print } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { errorsOf, fieldTypes, generated, invalidIn } from '../support/inspect.js';
import { newId, refTo, resource } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const require = createRequire(import.meta.url);
const otherMongoose: typeof mongoose = require(mongoose.version.startsWith('8.') ? 'mongoose' : 'mongoose8');
const otherDatabase = sharedDatabase(otherMongoose);
const QUIET = {
  generate: { query: { others: false, mixed: false }, object: { others: false, mixed: false } },
};

describe('depth and sharing', () => {
  test('a sub-schema that contains itself is one type, with finite fragments and filters', async () => {
    const folder = new Schema({ name: String });
    folder.add({ folders: [folder], link: { type: folder, required: false } });
    const api = await database.serve({ Schemas: [resource('drive', { root: folder })] });
    expect(fieldTypes(api.schema, 'SelfDriveRootObject')).toMatchObject({
      folders: '[SelfDriveRootObject]!',
      link: 'SelfDriveRootObject',
    });
    expect(invalidIn(api.schema, api.mongql.generateSync().OperationNodes)).toEqual([]);
    await api.value(
      'mutation { createDrive(data: { root: { folders: [{ folders: [{ name: "deep" }] }] } }) { id } }',
    );
    expect(
      await api.value(
        '{ getFilteredSelfDrivesWhole(filter: "{\\"root.folders.folders.name\\": \\"deep\\"}") { root { folders { folders { name } } } } }',
      ),
    ).toEqual([{ root: { folders: [{ folders: [{ name: 'deep' }] }] } }]);
  });

  test('a resource may contain itself or another, whatever options it has', () => {
    const sdl = (reversed: boolean) => {
      const note = new Schema({ text: String }, { _id: true });
      note.add({ replies: [note] });
      note.mongql = { plural: 'Notes' };
      const schemas = [{ schema: note, config: { resource: 'note' } }, resource('board', { pinned: [note] })];
      return generated({ Schemas: reversed ? schemas.toReversed() : schemas });
    };
    expect(sdl(false).names('SelfBoardPinnedObject')).toEqual(['id', 'replies', 'text']);
    expect(print(sdl(true).result.TransformedTypedefs.DocumentNode)).toBe(
      print(sdl(false).result.TransformedTypedefs.DocumentNode),
    );
  });

  const nestings = {
    'nested paths': (inner: object) => ({ a: inner }),
    'document arrays': (inner: object) => ({ a: [new Schema(inner)] }),
  };
  test.each(Object.entries(nestings))('%s go 100 deep, and no deeper', (_label, wrap) => {
    const nested = (depth: number): object => (depth === 0 ? { leaf: String } : wrap(nested(depth - 1)));
    const { names } = generated({ Schemas: [resource('deep', nested(100), QUIET)] });
    expect(names(`SelfDeep${'A'.repeat(100)}Object`)).toContain('leaf');
    expect(errorsOf({ Schemas: [resource('deep', nested(101))] })).toEqual([
      expect.stringMatching(/^Deep\|(a\.){100}a\|.*more than 100 levels/),
    ]);
  });

  test('a sub-schema on 2^40 paths is one type', () => {
    const top: mongoose.Schema = new Schema({ leaf: String });
    const schema = resource('tree', { user: refTo('User'), name: String, top: [top] }, QUIET);
    // From the top down, since mongoose itself copies every path of a sub-schema that is already filled.
    for (let depth = 0, level = top; depth < 40; depth++) {
      const inner = new Schema({ leaf: String });
      level.add({ left: [inner], right: [inner] });
      level = inner;
    }
    const { result, schema: built } = generated({ Schemas: [schema] });
    expect(Object.keys(built.getTypeMap()).filter((name) => /^SelfTreeTop.*Object$/.test(name))).toHaveLength(
      41,
    );
    expect(result.OperationNodes.definitions.length).toBeLessThan(1000);
  });
});

describe('ids', () => {
  test.each([
    ['String', String, 'a-1'],
    ['Number', Number, '7'],
    ['UUID', 'UUID', '09190f70-3d30-11e5-8814-0f4df9a59c41'],
    ['BigInt', BigInt, '9007199254740993'],
    ['Date', Date, '2024-02-29T12:00:00.000Z'],
    ['Buffer', Buffer, 'AAEC/w=='],
    ['Mixed', {}, 'any'],
    ['several paths', { year: Number, code: String }, '{"year":2024,"code":"a"}'],
  ])('an _id of %s works in every query, mutation and reference', async (_label, _id, id) => {
    const pointer = typeof _id === 'object' ? Schema.Types.Mixed : _id;
    const api = await database.serve({
      Schemas: [
        resource('item', { _id, name: String }),
        resource('link', { item: { type: pointer, ref: 'Item' } }),
      ],
    });
    const ask = (source: string) => api.value(source.replaceAll('ID', JSON.stringify(id)));
    expect(await ask('mutation { createItem(data: { id: ID }) { id } }')).toEqual({ id });
    expect(await ask('mutation { updateItem(data: { id: ID, name: "x" }) { id name } }')).toEqual({
      id,
      name: 'x',
    });
    expect(await ask('{ getIdSelfItemsNameAndId(id: ID) { id name } }')).toEqual({ id, name: 'x' });
    expect(await ask('{ getFilteredSelfItemsWhole(where: { id: { in: [ID] } }) { id } }')).toEqual([{ id }]);
    const { edges } = await ask('{ getCursorSelfItemsWhole(first: 1) { edges { cursor } } }');
    expect(
      await api.value(`{ getCursorSelfItemsWhole(after: "${edges[0].cursor}") { edges { cursor } } }`),
    ).toEqual({ edges: [] });
    expect(await ask('mutation { createLink(data: { item: ID }) { item { id name } } }')).toEqual({
      item: { id, name: 'x' },
    });
    expect(await ask('mutation { deleteItem(id: ID) { id } }')).toEqual({ id });
    expect(await api.collection('Item').countDocuments()).toBe(0);
  });

  test('create takes no id that has a default, and never that of a viewer', () => {
    const { names, warnings } = generated({
      Schemas: [
        resource('item', {
          _id: { type: String, default: () => 'x' },
          n: Number,
          part: new Schema({ n: Number }, { _id: false }),
        }),
        resource('user', { _id: String, n: Number }),
      ],
    });
    expect(names('CreateItemInput')).toEqual(['n', 'part']);
    expect(names('SelfItemPartObject')).toEqual(['n']);
    expect(names('Mutation')).not.toContain('createUser');
    expect(warnings).toContainEqual(expect.stringMatching(/^User\|_id\|There is no create mutation/));
  });

  test("a schema's own id keeps its name, and the key is _id", async () => {
    const api = await database.serve({
      Schemas: [resource('item', { id: Number, name: String, rows: [{ id: String }] })],
    });
    const { _id, ...created } = await api.value(
      'mutation { createItem(data: { id: 7, rows: [{ id: "r" }] }) { _id id rows { id } } }',
    );
    expect(created).toEqual({ id: 7, rows: [{ id: 'r' }] });
    expect(await api.value(`mutation { updateItem(data: { _id: "${_id}", id: 8 }) { id } }`)).toEqual({
      id: 8,
    });
    expect(await api.value('{ getFilteredSelfItemsNameAndId(filter: { id: 8 }) { id } }')).toEqual([
      { id: _id },
    ]);
  });

  test('a nested _id is a path like any other', async () => {
    const api = await database.serve({ Schemas: [resource('item', { party: { _id: { type: String } } })] });
    await api.value('mutation { createItem(data: { party: { _id: "p" } }) { id } }');
    expect(
      await api.value('query ($filter: JSON) { getFilteredSelfItemsCount(filter: $filter) }', {
        filter: { 'party._id': 'p' },
      }),
    ).toBe(1);
  });
});

describe('references', () => {
  test('are resolved however the model is named', async () => {
    const connection = database.connect();
    const User = connection.model('user', new Schema({ name: String }));
    const refs = {
      byFunction: { type: Schema.Types.ObjectId, ref: () => 'User' },
      byModel: { type: Schema.Types.ObjectId, ref: User },
      byLazyModel: { type: Schema.Types.ObjectId, ref: () => User },
      lowerCase: refTo('user'),
      onString: { type: String, ref: 'User' },
    };
    const lists = {
      items: [refTo('User')],
      onList: { type: [Schema.Types.ObjectId], ref: 'User' },
      untyped: { type: Array, ref: 'User' },
    };
    const api = await database.serve(
      { Schemas: [User, resource('post', { ...refs, ...lists, map: { type: Map, of: refTo('User') } })] },
      connection,
    );
    const { id } = await User.create({ name: 'one' });
    const each = (paths: object, value: unknown) =>
      Object.fromEntries(Object.keys(paths).map((name) => [name, value]));
    const selection = `${Object.keys({ ...refs, ...lists })
      .map((name) => `${name} { name }`)
      .join(' ')} map { value { name } }`;
    const user = { name: 'one' };
    const expected = { ...each(refs, user), ...each(lists, [user]), map: [{ value: user }] };
    const data = { ...each(refs, id), ...each(lists, [id]), map: [{ key: 'k', value: id }] };
    expect(
      await api.value(`mutation ($data: CreatePostInput!) { createPost(data: $data) { ${selection} } }`, {
        data,
      }),
    ).toEqual(expected);
    expect(await api.value(`{ getSelfPostsWhole { ${selection} } }`)).toEqual([expected]);
  });

  test('a required one whose target is gone is null, and the page is served', async () => {
    const api = await database.serve({
      Schemas: [
        resource('user', {}),
        resource('post', { title: String, editor: refTo('User', { required: true }) }),
      ],
    });
    await api.collection('Post').insertOne({ user: viewer, title: 'x', editor: newId() });
    expect(await api.value('{ getSelfPostsWhole { title editor { id } } }')).toEqual([
      { title: 'x', editor: null },
    ]);
  });

  test('those that cannot be followed stay IDs, each with a warning', () => {
    const { fields, warnings } = generated({
      Schemas: [
        resource(
          'post',
          {
            far: refTo('Elsewhere'),
            chosen: { type: Schema.Types.ObjectId, ref: (document) => document.kind },
            open: { type: Schema.Types.ObjectId, refPath: 'kind' },
            kind: String,
          },
          { owner: false },
        ),
      ],
    });
    expect(fields('MixedPostObject')).toMatchObject({ far: 'ID', chosen: 'ID', open: 'ID' });
    expect(warnings.map((line) => line.split('|')[1]).sort()).toEqual(['chosen', 'far', 'open']);
  });

  test('a refPath is a union, chosen beside the field or from the root', async () => {
    const kind = { type: String, enum: ['Book', 'film.short'] };
    const by = (refPath: string) => ({ type: Schema.Types.ObjectId, refPath });
    const api = await database.serve({
      Schemas: [
        resource('book', { pages: Number }),
        resource('film.short', { minutes: Number }),
        resource('review', {
          kind,
          on: by('kind'),
          all: [by('kind')],
          rows: [{ kind, on: by('rows.kind'), top: by('kind2') }],
          kind2: { ...kind, default: 'Book' },
        }),
      ],
    });
    const book = (await api.value('mutation { createBook(data: { pages: 3 }) { id } }')).id;
    const film = (await api.value('mutation { createFilmShort(data: { minutes: 9 }) { id } }')).id;
    await api.value(
      `mutation { createReview(data: { kind: Book, on: "${book}", all: ["${book}"], rows: [{ kind: FILM_SHORT, on: "${film}", top: "${book}" }] }) { id } }`,
    );
    const target = '{ ... on SelfBookObject { pages } ... on SelfFilmShortObject { minutes } }';
    expect(fieldTypes(api.schema, 'SelfReviewObject')).toMatchObject({
      on: 'ReviewOnUnion',
      all: '[ReviewAllUnion!]!',
    });
    expect(await api.value(`{ getSelfReviewsWhole { on ${target} all ${target} } }`)).toEqual([
      { on: { pages: 3 }, all: [{ pages: 3 }] },
    ]);
    expect(await api.value(`{ getSelfReviewsWhole { rows { on ${target} top ${target} } } }`)).toEqual([
      { rows: [{ on: { minutes: 9 }, top: { pages: 3 } }] },
    ]);
  });

  test('a populate virtual is a list, one document or a count', async () => {
    const author = resource('user', { name: String });
    const posts = { ref: 'Post', localField: '_id', foreignField: 'user' };
    author.virtual('posts', { ...posts, options: { sort: { n: -1 } } });
    author.virtual('first', { ...posts, justOne: true, match: { n: 1 } });
    author.virtual('postCount', { ...posts, count: true });
    author.virtual('lost', { ...posts, ref: 'Elsewhere' });
    const api = await database.serve({
      Schemas: [author, resource('post', { user: refTo('User'), n: Number })],
    });
    await api.collection('User').insertOne({ _id: viewer });
    await api.value('mutation { createPosts(datas: [{ n: 1 }, { n: 2 }, { n: 3 }]) { id } }');
    expect(await api.value('{ getSelfUsersWhole { posts(limit: 2) { n } first { n } postCount } }')).toEqual([
      { posts: [{ n: 3 }, { n: 2 }], first: { n: 1 }, postCount: 3 },
    ]);
    expect(api.mongql.generateSync().diagnostics).toContainEqual(
      expect.objectContaining({ path: 'lost', severity: 'warning' }),
    );
  });
});

describe('models', () => {
  const foreign = () => {
    const schema = new otherMongoose.Schema({
      key: 'UUID',
      rows: [{ at: Date }],
      map: { type: Map, of: BigInt },
    });
    schema.mongql = { resource: 'item' };
    return schema;
  };

  test('a schema of the other major works on its own mongoose', async () => {
    const api = await otherDatabase.serve({ Schemas: [foreign()] });
    const data = {
      key: '09190f70-3d30-11e5-8814-0f4df9a59c41',
      rows: [{ at: '2024-02-29T12:00:00.000Z' }],
      map: [{ key: 'k', value: '1' }],
    };
    const context = { Item: api.model('Item'), user: { id: String(viewer) } };
    const client = clientOf(api.schema, context);
    await client.value('mutation ($data: CreateItemInput!) { createItem(data: $data) { id } }', { data });
    expect(await client.value('{ getSelfItemsWhole { key rows { at } map { key value } } }')).toEqual([data]);
  });

  test('on this major it is an error that names both', () => {
    expect(() => new Mongql({ Schemas: [foreign()] }).generateModels(database.connect())).toThrow(
      `Item: This schema was built by mongoose ${otherMongoose.version}, and its connection is of mongoose ${mongoose.version}.`,
    );
  });

  test('a copy of mongoose that was never connected is an error, not a wait', async () => {
    const { error } = clientOf(await new Mongql({ Schemas: [foreign()] }).generateSchema(), {});
    expect((await error('{ getMixedItemsCount }')).message).toMatch(/never opened/);
  });

  test("a model of the resource's name serves it, unless it lacks a path", async () => {
    const connection = database.connect();
    const Item = connection.model('Item', new Schema({ name: String }));
    expect(
      new Mongql({ Schemas: [resource('item', { name: String })] }).generateModels(connection).Item,
    ).toBe(Item);
    const api = await database.serve(
      { Schemas: [resource('item', { name: String, more: Number })] },
      connection,
    );
    await api.value('mutation { createItem(data: { more: 1 }) { id } }');
    expect(await api.collection('Item').findOne()).toMatchObject({ more: 1 });
    expect(api.mongql.generateModels(connection).Item).toBe(api.model('Item'));
    expect(connection.models.Item).toBe(Item);
  });

  test('a schema that the app compiled under another spelling keeps its collection', () => {
    const connection = database.connect();
    const schema = resource('payment_logs', { n: Number });
    const model = connection.model('payment_logs', schema);
    expect(new Mongql({ Schemas: [schema] }).generateModels(connection)).toEqual({ PaymentLogs: model });
  });
});
