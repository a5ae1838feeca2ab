import { parse, print, type GraphQLEnumType } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { errorsOf, fieldTypes, generated } from '../support/inspect.js';
import { newId, resource } from '../support/serve.js';
import { sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const thing = (...rest: [definition: object, config?: object, options?: object]) => ({
  Schemas: [resource('thing', ...rest)],
});
const create = (data: string, selection: string) =>
  `mutation { createThing(data: ${data}) { ${selection} } }`;
const all = (selection: string) => `{ getAllSelfThingsWhole { ${selection} } }`;

describe('enums', () => {
  const namesByValue = (values: unknown) => {
    const type = generated(thing({ kind: { type: String, enum: values } })).schema.getType('ThingKindEnum');
    return Object.fromEntries((type as GraphQLEnumType).getValues().map(({ name, value }) => [value, name]));
  };

  test('any value goes in and comes back, and is stored as it is', async () => {
    const values = ['New Zealand', 'in-review', '1', '', 'true', 'ok', '__x', 'a"""b', '+', '-', 'да'];
    const api = await database.serve(thing({ kind: { type: String, enum: [...values, null] } }));
    const names = namesByValue([...values, null]);
    expect(Object.keys(names)).toHaveLength(values.length);
    expect(names).toMatchObject({
      'New Zealand': 'NEW_ZEALAND',
      1: '_1',
      '': 'EMPTY',
      true: 'TRUE',
      ok: 'ok',
    });
    for (const value of values) {
      const name = names[value];
      expect(await api.value(create(`{ kind: ${name} }`, 'kind'))).toEqual({ kind: name });
      expect(await api.collection('Thing').countDocuments({ kind: value })).toBe(1);
      expect(
        await api.value(`{ getFilteredSelfThingsWhole(where: { kind: { eq: ${name} } }) { kind } }`),
      ).toEqual([{ kind: name }]);
    }
  });

  test.each([[['a-b', 'a b', 'A_B']], [['да', 'не']]])('%j get distinct names in any order', (values) => {
    expect(new Set(Object.values(namesByValue(values))).size).toBe(values.length);
    expect(namesByValue(values.toReversed())).toEqual(namesByValue(values));
  });

  enum Kind {
    First = 'a',
    Second = 'b',
  }
  test.each([[{ values: ['a', 'b'], message: 'No.' }], [Kind], [['a', 'b', 'a']]])(
    '%j is an enum',
    (values) => {
      expect(namesByValue(values)).toEqual({ a: 'a', b: 'b' });
    },
  );

  test.each([[[]], [[null]]])('%j leaves a String', (values) => {
    expect(generated(thing({ kind: { type: String, enum: values } })).fields('SelfThingObject')?.kind).toBe(
      'String',
    );
  });

  test('a Number stays a number, and is checked', async () => {
    const api = await database.serve(thing({ level: { type: Number, enum: [1, 2] } }));
    expect(await api.value(create('{ level: 2 }', 'level'))).toEqual({ level: 2 });
    expect(await api.error(create('{ level: 3 }', 'level'))).toMatchObject({
      code: 'BAD_USER_INPUT',
      fields: [{ path: 'level' }],
    });
  });

  test('a stored value that has left the enum fails that field alone', async () => {
    const api = await database.serve(thing({ name: String, kind: { type: String, enum: ['a'] } }));
    await api.collection('Thing').insertOne({ user: viewer, name: 'x', kind: 'gone' });
    const { data, errors } = await api.run(all('name kind'));
    expect(data.getAllSelfThingsWhole).toEqual([{ name: 'x', kind: null }]);
    expect(errors).toMatchObject([{ path: ['getAllSelfThingsWhole', 0, 'kind'] }]);
  });
});

describe('nullability', () => {
  test('follows required, and a default only eases the input', () => {
    const { fields } = generated(
      thing({
        sometimes: { type: String, required: () => true },
        sometimesSaid: { type: String, required: [() => true, 'Give it.'] },
        said: { type: String, required: [true, 'Give it.'] },
        not: { type: String, required: [false, 'Never.'] },
        both: { type: String, required: true, default: 'x' },
        defaulted: { type: String, default: 'x' },
        items: [{ type: String, required: true }],
        nullList: { type: [String], default: null },
        fixed: { type: String, immutable: true },
      }),
    );
    const optional = {
      sometimes: 'String',
      sometimesSaid: 'String',
      not: 'String',
      defaulted: 'String',
      nullList: '[String]',
    };
    expect(fields('SelfThingObject')).toEqual({
      ...optional,
      id: 'ID!',
      said: 'String!',
      both: 'String!',
      items: '[String!]!',
      fixed: 'String',
    });
    expect(fields('CreateThingInput')).toEqual({
      ...optional,
      said: 'String!',
      both: 'String',
      items: '[String]',
      fixed: 'String',
    });
    expect(fields('UpdateThingInput')).toEqual({
      ...optional,
      id: 'ID!',
      said: 'String',
      both: 'String',
      items: '[String]',
    });
  });

  test('a stored null overrides a default, and a missing value takes it', async () => {
    const settings = new Schema({ theme: { type: String, default: 'dark' } });
    const api = await database.serve(
      thing({
        n: { type: Number, default: 7 },
        settings,
        filled: { type: settings, default: {} },
        tags: [String],
      }),
    );
    await api
      .collection('Thing')
      .insertMany([{ user: viewer, n: null, settings: null, filled: null, tags: null }, { user: viewer }]);
    expect(await api.value(all('n settings { theme } filled { theme } tags'))).toEqual([
      { n: null, settings: null, filled: null, tags: [] },
      { n: 7, settings: null, filled: { theme: 'dark' }, tags: [] },
    ]);
  });

  test('a subdocument may lack an _id that has no default', async () => {
    const api = await database.serve(thing({ parts: [new Schema({ _id: String, n: Number })] }));
    await api.collection('Thing').insertOne({ user: viewer, parts: [{ n: 1 }, { _id: 'b', n: 2 }] });
    expect(await api.value(all('parts { id }'))).toEqual([{ parts: [{ id: null }, { id: 'b' }] }]);
  });
});

describe('paths', () => {
  test('any key becomes a legal field that reads, writes and filters the stored path', async () => {
    const stored = { 'first name': 'a', '2fa': 'b', __secret: 'c', '@type': 'd', 'x-ray': 'e', größe: 'f' };
    const api = await database.serve(
      thing(Object.fromEntries(Object.keys(stored).map((key) => [key, String]))),
    );
    const data = { firstName: 'a', _2fa: 'b', _secret: 'c', type: 'd', xRay: 'e', groUDFe: 'f' };
    await api.value('mutation ($data: CreateThingInput!) { createThing(data: $data) { id } }', { data });
    expect(await api.collection('Thing').findOne()).toMatchObject(stored);
    expect(
      await api.value(
        `{ getFilteredSelfThingsWhole(filter: { firstName: "a" }) { ${Object.keys(data).join(' ')} } }`,
      ),
    ).toEqual([data]);
    expect(() => parse(print(api.mongql.generateSync().TransformedTypedefs.DocumentNode))).not.toThrow();
  });

  test('keys that would be spelt alike are told apart', () => {
    const { fields } = generated(
      thing({ '@kind': String, kind: String, _meta: { a: String }, meta: { b: String }, _: { c: String } }),
    );
    expect(fields('SelfThingObject')).toEqual({
      id: 'ID!',
      kind: 'String',
      [Object.keys(fields('SelfThingObject')!).find((name) => /^kind_[\dA-F]{6}$/.test(name))!]: 'String',
      meta: 'SelfThingMetaObject',
      _meta: 'SelfThing__metaObject',
      _: 'SelfThing__Object',
    });
  });

  test('keys that Object.prototype has read as missing', async () => {
    const api = await database.serve(
      thing({ inner: { valueOf: String, toLocaleString: Number, n: Number } }),
    );
    await api.collection('Thing').insertOne({ user: viewer, inner: { n: 1 } });
    expect(await api.value(all('inner { valueOf toLocaleString }'))).toEqual([
      { inner: { valueOf: null, toLocaleString: null } },
    ]);
  });

  test('a typeKey option frees "type"', async () => {
    const api = await database.serve(
      thing(
        { place: { type: String, coordinates: [Number] }, n: { $type: Number, required: true } },
        {},
        { typeKey: '$type' },
      ),
    );
    expect(
      await api.value(
        create('{ n: 1, place: { type: "Point", coordinates: [1, 2] } }', 'n place { type coordinates }'),
      ),
    ).toEqual({ n: 1, place: { type: 'Point', coordinates: [1, 2] } });
  });

  test("a plugin's paths and renamed timestamps are there, and the version key is not", () => {
    const schema = resource(
      'thing',
      { name: String },
      {},
      { timestamps: { updatedAt: 'lastModified' }, versionKey: 'rev' },
    );
    schema.plugin((target) => target.add({ slug: String }));
    schema.add({ 'meta.views': Number });
    const { names } = generated({ Schemas: [schema] });
    expect(names('SelfThingObject')).toEqual(['createdAt', 'id', 'lastModified', 'meta', 'name', 'slug']);
    expect(names('CreateThingInput')).toEqual(['meta', 'name', 'slug']);
  });

  test('an alias is the name in output, input, filter, sort and errors', async () => {
    const api = await database.serve(
      thing({
        n: { type: String, alias: 'name', maxLength: 2 },
        a: { c: { type: String, alias: 'a.city' } },
      }),
    );
    await api.value(
      'mutation { createThings(datas: [{ name: "a", a: { city: "x" } }, { name: "b" }, { name: "c" }]) { id } }',
    );
    expect(await api.collection('Thing').findOne({ n: 'a' })).toMatchObject({ a: { c: 'x' } });
    const page = await api.value(
      'query ($pagination: PaginationInput!) { getPaginatedSelfThingsWhole(pagination: $pagination) { data { name a { city } } } }',
      { pagination: { sort: '-name', filter: { name: { $ne: 'b' } } } },
    );
    expect(page.data).toEqual([
      { name: 'c', a: null },
      { name: 'a', a: { city: 'x' } },
    ]);
    expect(await api.error(create('{ name: "long" }', 'id'))).toMatchObject({ fields: [{ path: 'name' }] });
  });

  test('getters, setters and string options apply', async () => {
    const schema = resource('thing', {
      code: { type: String, lowercase: true, trim: true },
      whole: { type: Number, set: Math.round, get: (value: number) => value * 10 },
      pictures: [{ url: String }],
      tags: [{ type: String, get: (tag: string) => `#${tag}` }],
      day: { type: Date, get: (date: Date) => date.toDateString(), mongql: { scalar: 'String' } },
    });
    schema.path('pictures.0.url').get((url: string) => `/files${url}`);
    const api = await database.serve({ Schemas: [schema] });
    const selection = 'code whole pictures { url } tags day';
    const expected = {
      code: 'ab',
      whole: 30,
      pictures: [{ url: '/files/a' }],
      tags: ['#x'],
      day: new Date('2024-02-29T12:00Z').toDateString(),
    };
    expect(
      await api.value(
        create(
          '{ code: " AB ", whole: 2.6, pictures: [{ url: "/a" }], tags: ["x"], day: "2024-02-29T12:00Z" }',
          selection,
        ),
      ),
    ).toEqual(expected);
    expect(await api.value(all(selection))).toEqual([expected]);
  });

  test("mongoose's validators all report, by path", async () => {
    const api = await database.serve(
      thing({
        age: { type: Number, min: 18, max: 65 },
        at: { type: Date, min: '2020-01-01' },
        code: { type: String, match: /^\d+$/ },
        even: { type: Number, validate: (value: number) => value % 2 === 0 },
        word: { type: String, minLength: 2 },
      }),
    );
    const { fields } = await api.error(
      create('{ age: 66, at: "2019-01-01T00:00:00Z", code: "x", even: 1, word: "a" }', 'id'),
    );
    expect(fields.map(({ path }) => path).sort()).toEqual(['age', 'at', 'code', 'even', 'word']);
  });

  test('transform is not applied, and a warning says so', () => {
    expect(generated(thing({ card: { type: String, transform: () => '****' } })).warnings).toContainEqual(
      expect.stringMatching(/^Thing\|card\|"transform"/),
    );
  });

  test('select: false hides a path however it is declared', () => {
    const part = () => new Schema({ n: Number });
    const schema = resource('thing', {
      name: String,
      plain: { type: String, select: false },
      item: [{ type: String, select: false }],
      list: { type: [String], select: false },
      one: { type: part(), select: false },
      many: { type: [part()], select: false },
      each: [{ type: part(), select: false }],
      map: { type: Map, of: String, select: false },
      values: { type: Map, of: { type: String, select: false } },
      empty: new Schema({ only: { type: String, select: false } }),
      later: String,
    });
    schema.path('later').select(false);
    const { names } = generated({ Schemas: [schema] });
    expect(names('SelfThingObject')).toEqual(['id', 'name']);
    expect(names('CreateThingInput')).toEqual(['name']);
  });

  test('a map has typed entries without what their schema hides', async () => {
    // mongoose refuses `select: false` in the declaration of a map's sub-schema, but not afterwards.
    const account = new Schema(
      { handle: String, token: String, pin: { type: String, mongql: { attach: false } } },
      { _id: false },
    );
    const schema = resource('thing', { accounts: { type: Map, of: account } });
    account.path('token').select(false);
    const api = await database.serve({ Schemas: [schema] });
    expect(fieldTypes(api.schema, 'SelfThingAccountsObject')).toEqual({ handle: 'String' });
    await api
      .collection('Thing')
      .insertOne({ user: viewer, accounts: { b: { handle: 'x', token: 't' }, a: null } });
    expect(await api.value(all('accounts { key value { handle } }'))).toEqual([
      {
        accounts: [
          { key: 'b', value: { handle: 'x' } },
          { key: 'a', value: null },
        ],
      },
    ]);
  });

  test.each(['type', '$type'])(
    'a sub-schema keeps its options where mongoose clones it, under the typeKey %s',
    (typeKey) => {
      const part = new Schema({ n: Number, pin: Number });
      part.mongql = { fields: { pin: { attach: false } } };
      const paths = {
        one: { [typeKey]: part, _id: false },
        many: { [typeKey]: [part], _id: false },
        each: [{ [typeKey]: part, _id: false }],
      };
      const { names } = generated(thing(paths, {}, { typeKey }));
      expect(['One', 'Many', 'Each'].map((word) => names(`SelfThing${word}Object`))).toEqual([
        ['n'],
        ['n'],
        ['n'],
      ]);
    },
  );

  test('a sub-schema that a view sees nothing of is no field there', () => {
    const { names, has } = generated(
      thing({
        name: String,
        bank: new Schema({ iban: { type: String, mongql: { excludePartitions: ['Others', 'Mixed'] } } }),
      }),
    );
    expect(names('SelfThingObject')).toContain('bank');
    expect(names('MixedThingObject')).toEqual(['id', 'name']);
    expect(has('MixedThingBankObject')).toBe(false);
  });

  test('a virtual reads a path that the view lacks, which stays hidden', async () => {
    const schema = resource(
      'thing',
      { born: { type: Number, mongql: { excludePartitions: ['Others', 'Mixed'] } }, name: { first: String } },
      { virtuals: { age: { type: 'Int', needs: ['born'] }, 'name.loud': { type: 'String!' } } },
    );
    schema.virtual('age').get(function () {
      return 2030 - this.born;
    });
    schema.virtual('name.loud').get(function () {
      return this.name.first.toUpperCase();
    });
    const api = await database.serve({ Schemas: [schema] });
    await api.collection('Thing').insertOne({ user: newId(), born: 2000, name: { first: 'a' } });
    expect(await api.value('{ getAllMixedThingsWhole { age } }')).toEqual([{ age: 30 }]);
    expect(await api.value('{ getAllOthersThingsWhole { name { loud } } }')).toEqual([
      { name: { loud: 'A' } },
    ]);
    expect(fieldTypes(api.schema, 'MixedThingObject')).not.toHaveProperty('born');
  });

  test('a custom SchemaType is JSON with a warning, or its scalar', async () => {
    class Int8 extends mongoose.SchemaType {
      constructor(key: string, options: object) {
        super(key, options, 'Int8');
      }
      override cast(value: unknown) {
        if (Math.abs(Number(value)) < 128) return Number(value);
        throw new Error('Out of range.');
      }
    }
    Object.assign(Schema.Types, { Int8 });
    const { fields, warnings } = generated(thing({ small: Int8 }));
    expect(fields('SelfThingObject')?.small).toBe('JSON');
    expect(warnings).toContainEqual(expect.stringMatching(/^Thing\|small\|.*scalars: \{ Int8/));

    const api = await database.serve(thing({ small: Int8, list: [Int8] }, { scalars: { Int8: 'Int' } }));
    expect(fieldTypes(api.schema, 'SelfThingObject')).toMatchObject({ small: 'Int', list: '[Int]!' });
    await api.value(create('{ small: 5, list: [1] }', 'id'));
    expect(
      await api.value('{ getFilteredSelfThingsWhole(where: { small: { gt: 4 } }) { small list } }'),
    ).toEqual([{ small: 5, list: [1] }]);
    expect(await api.error(create('{ small: 500 }', 'id'))).toMatchObject({ code: 'BAD_USER_INPUT' });
  });
});

describe('names', () => {
  test.each([
    ['subscription', 'Subscription', 'Subscription', 'Subscriptions'],
    ['query', 'Query', 'Query', 'Queries'],
    ['payment_logs', 'PaymentLogs', 'PaymentLog', 'PaymentLogs'],
    ['my.product', 'MyProduct', 'MyProduct', 'MyProducts'],
    ['blog-post', 'BlogPost', 'BlogPost', 'BlogPosts'],
    ['news', 'News', 'News', 'NewsList'],
    ['settings', 'Settings', 'Setting', 'Settings'],
    ['MCPServer', 'MCPServer', 'MCPServer', 'MCPServers'],
    ['status', 'Status', 'Status', 'Statuses'],
    ['person', 'Person', 'Person', 'People'],
    ['2fa', '_2fa', '_2fa', '_2fas'],
    ['base', 'Base', 'Base', 'Bases'],
    ['external', 'External', 'External', 'Externals'],
    ['s', 'S', 'S', 'Ss'],
  ])('the resource %s', (typed, name, singular, plural) => {
    const options = {
      Schemas: [resource(typed, { at: Date })],
      Typedefs: { base: 'type Query { ping: Int }' },
      Resolvers: { base: { Query: { ping: () => 1 } } },
    };
    const { fields, schema } = generated(options);
    expect(new Mongql(options).getResources()).toEqual([name]);
    expect(fields('Mutation')).toMatchObject({
      [`create${singular}`]: `Self${name}Object!`,
      [`create${plural}`]: `[Self${name}Object!]!`,
    });
    const queries = schema.getQueryType()!.getFields();
    expect([queries.ping?.resolve, queries[`getSelf${plural}Whole`]?.resolve]).toEqual([
      expect.any(Function),
      expect.any(Function),
    ]);
    expect(schema.getSubscriptionType()).toBeUndefined();
  });

  test('two paths with one type name are an error that gives both, and the option settles it', () => {
    const schemas = (fields = {}) => [
      resource('user', { homeAddress: { city: String } }, { fields }),
      resource('userHome', { address: { city: String } }),
    ];
    expect(errorsOf({ Schemas: schemas() })).toEqual([
      expect.stringMatching(/User\.homeAddress and UserHome\.address .*"name"/),
    ]);
    expect(
      generated({ Schemas: schemas({ homeAddress: { name: 'residence' } }) }).has('SelfUserResidenceObject'),
    ).toBe(true);
  });

  test('a path that would take the name of a generated type is an error at that path', () => {
    expect(errorsOf(thing({ pagination: { size: Number } }))).toEqual([
      expect.stringMatching(/^Thing\|pagination\|.*SelfThingPaginationObject/),
    ]);
  });

  test('a shared sub-schema is named the same in any order of loading', () => {
    const sdl = (reversed: boolean) => {
      const address = new Schema({ city: String });
      const schemas = [
        resource('shop', { deep: { site: address }, site: address }),
        resource('firm', { home: address, work: address }),
      ];
      return generated({ Schemas: reversed ? schemas.toReversed() : schemas });
    };
    expect(sdl(false).fields('SelfFirmObject')).toMatchObject({
      home: 'SelfFirmHomeObject',
      work: 'SelfFirmHomeObject',
    });
    expect(sdl(false).fields('SelfShopDeepObject')).toEqual({ site: 'SelfShopSiteObject' });
    expect(print(sdl(true).result.TransformedTypedefs.DocumentNode)).toBe(
      print(sdl(false).result.TransformedTypedefs.DocumentNode),
    );
  });
});
