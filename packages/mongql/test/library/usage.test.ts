import { randomUUID } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { buildSchema, parse, print, type GraphQLSchema } from 'graphql';
import mongoose from 'mongoose';
import { afterAll, afterEach, beforeAll, describe, expect, inject, test } from 'vitest';
import Mongql, { extractOperation, type MongqlOptions } from '../../src/index.js';
import { fieldTypes } from '../support/inspect.js';
import { newId, resource } from '../support/serve.js';
import { SERVERS, post } from '../support/servers.js';
import { writeProject } from '../typescript/type-errors.js';

const { Schema } = mongoose;
const user = { id: String(newId()) };

beforeAll(() =>
  mongoose.connect(inject('standaloneUri'), { dbName: `test-${randomUUID()}`, autoCreate: false }),
);
afterEach(async () => {
  await Promise.all(Object.values(mongoose.models).map((model) => model.collection.deleteMany({})));
  mongoose.deleteModel(/./);
});
afterAll(async () => {
  await mongoose.connection.dropDatabase();
  await mongoose.disconnect();
});

const BUILDERS: Record<string, (mongql: Mongql) => Promise<GraphQLSchema>> = {
  makeExecutableSchema: async (mongql) => {
    const { TransformedTypedefs, TransformedResolvers } = await mongql.generate();
    return makeExecutableSchema({ typeDefs: TransformedTypedefs.arr, resolvers: TransformedResolvers.arr });
  },
  generateSchema: (mongql) => mongql.generateSchema(),
};
const setups = Object.keys(SERVERS).flatMap((server) =>
  Object.keys(BUILDERS).map((builder) => [server, builder] as const),
);
const settings = () =>
  resource('settings', { name: String, theme: { type: String, enum: ['dark', 'high contrast'] } });
const users = () => resource('user', { name: String });

describe.each(setups)('%s, by %s', (server, builder) => {
  async function start(
    options: MongqlOptions,
    contextOf = (_mongql: Mongql): (() => object) =>
      () => ({ user }),
  ) {
    const mongql = new Mongql(options);
    const schema = await BUILDERS[builder]!(mongql);
    const url = await SERVERS[server]!(schema, contextOf(mongql));
    const run = (query: string, variables?: object) => post(url, query, variables);
    const value = async (query: string, variables?: object) => {
      const { data, errors } = await run(query, variables);
      expect(errors).toBeUndefined();
      return Object.values<ReturnType<typeof JSON.parse>>(data)[0];
    };
    const names = (type: string) => Object.keys(fieldTypes(schema, type) ?? {});
    return { mongql, schema, run, value, names };
  }

  test('schemas alone, on the default connection', async () => {
    const account = resource('user', {
      name: String,
      rank: { type: Number, default: 1, mongql: { writable: false } },
    });
    const { value, run } = await start({ Schemas: [account, settings()] });
    expect(await value('mutation { createUser(data: { name: "a" }) { name rank } }')).toEqual({
      name: 'a',
      rank: 1,
    });
    expect((await run('mutation { createUser(data: { rank: 9 }) { id } }')).errors?.[0].message).toMatch(
      /"rank" is not defined|unknown field "rank"/,
    );
    const { id } = await value(
      'mutation { createSetting(data: { name: "a", theme: HIGH_CONTRAST }) { id } }',
    );
    await value(`mutation { updateSettings(datas: [{ id: "${id}", name: "b" }]) { id } }`);
    expect(await value('{ getSelfSettingsWhole { name theme } }')).toEqual([
      { name: 'b', theme: 'HIGH_CONTRAST' },
    ]);
    expect(await value('{ getOthersSettingsNameAndId { id name } }')).toEqual([]);
    expect(await value('{ getOthersSettingsCount }')).toBe(0);
    expect(await mongoose.model('Settings').findById(id).lean()).toMatchObject({ theme: 'high contrast' });
    expect(
      (await run(`mutation { deleteSetting(id: "${String(newId())}") { id } }`)).errors?.[0].extensions.code,
    ).toBe('NOT_FOUND');
  });

  test('initial typedefs and resolvers by resource', async () => {
    const { value } = await start({
      Schemas: [users(), settings()],
      Typedefs: {
        init: {
          user: parse(
            'type Receipt { name: String! } extend type Mutation { rename(name: String = "none"): Receipt }',
          ),
        },
      },
      Resolvers: { init: { User: { Mutation: { rename: (_: unknown, { name }) => ({ name }) } } } },
    });
    expect(await value('mutation { rename { name } }')).toEqual({ name: 'none' });
  });

  test("typedefs and resolvers in a compiled model's own options, with a sub-schema's beside them", async () => {
    const flags = new Schema({ on: Boolean });
    flags.mongql = { type: 'Flags', writable: false };
    const model = Object.assign(
      mongoose.model('Profile', new Schema({ name: String, flags: { type: flags, default: { on: true } } })),
      {
        mongql: {
          TypeDefs: 'type motto { text: String! } type Query { motto: motto }',
          Resolvers: { Query: { motto: () => ({ text: 'hi' }) } },
        },
      },
    );
    const { value, names } = await start({ Schemas: [model] });
    expect(await value('{ motto { text } }')).toEqual({ text: 'hi' });
    expect(names('CreateProfileInput')).toEqual(['name']);
    expect(await value('mutation { createProfile(data: {}) { flags { __typename on } } }')).toEqual({
      flags: { __typename: 'SelfFlagsObject', on: true },
    });
  });

  test('SDL and syntax trees as files', async () => {
    const folder = writeProject({});
    const { value, schema } = await start({
      Schemas: [users()],
      output: { SDL: join(folder, 'SDL'), AST: join(folder, 'AST') },
    });
    const files = readdirSync(join(folder, 'SDL')).map((name) =>
      readFileSync(join(folder, 'SDL', name), 'utf8'),
    );
    expect(fieldTypes(buildSchema(files.join('')), 'Query')).toEqual(fieldTypes(schema, 'Query'));
    expect(readdirSync(join(folder, 'AST'))).toEqual(['Base.json', 'External.json', 'User.json']);
    expect(await value('{ getMixedUsersCount }')).toBe(0);
  });

  test('mutations, queries and types switched off one by one', async () => {
    const { value, names } = await start({
      Schemas: [settings()],
      generate: {
        mutation: { create: false, update: { multi: false }, delete: { single: false } },
        query: {
          all: false,
          paginated: { self: false },
          filtered: { others: { whole: false } },
          count: false,
        },
      },
    });
    expect(names('Mutation').sort()).toEqual(['deleteSettings', 'updateSetting']);
    expect(
      names('Query')
        .filter((name) => /Self|FilteredOthers/.test(name))
        .sort(),
    ).toEqual([
      'getCursorSelfSettingsWhole',
      'getFilteredOthersSettingsNameAndId',
      'getFilteredSelfSettingsNameAndId',
      'getFilteredSelfSettingsWhole',
      'getIdSelfSettingsNameAndId',
      'getIdSelfSettingsWhole',
    ]);
    expect(
      await value('{ getPaginatedMixedSettingsWhole(pagination: { page: 1 }) { count data { id } } }'),
    ).toEqual({ count: 0, data: [] });
  });

  test('with no Self type, enums, interfaces or update input', async () => {
    const { value, names } = await start({
      Schemas: [settings()],
      generate: {
        input: { update: false },
        interface: false,
        enum: false,
        union: false,
        object: { self: false },
      },
    });
    expect(names('Mutation')).not.toContain('updateSetting');
    expect(
      await value('mutation { createSetting(data: { theme: "high contrast" }) { __typename theme } }'),
    ).toEqual({ __typename: 'OthersSettingsObject', theme: 'high contrast' });
  });

  test('the models as one context that all requests share', async () => {
    const { value, run } = await start(
      { Schemas: [users(), resource('post', { by: { type: 'ObjectId', ref: 'User' } })] },
      (mongql) => {
        const models = mongql.generateModels();
        return () => models;
      },
    );
    const author = await mongoose.model('User').create({ name: 'a' });
    await mongoose.model('Post').create({ by: author._id });
    expect(await value('{ getMixedPostsWhole { by { name } } }')).toEqual([{ by: { name: 'a' } }]);
    await author.updateOne({ name: 'b' });
    expect(await value('{ getMixedPostsWhole { by { name } } }')).toEqual([{ by: { name: 'b' } }]);
    expect((await run('{ getSelfUsersCount }')).errors?.[0].extensions.code).toBe('UNAUTHENTICATED');
  });

  test('folders of schemas, typedefs and resolvers', async () => {
    const folder = writeProject({
      'schemas/note.cjs': `const { Schema } = require('mongoose');\nmodule.exports = new Schema({ text: String });\nmodule.exports.mongql = { resource: 'note' };`,
      'typedefs/note.graphql': 'extend type SelfNoteObject { loud: String }',
      'resolvers/note.js': 'export default { SelfNoteObject: { loud: (note) => note.text.toUpperCase() } };',
    });
    const [Typedefs, Resolvers] = [join(folder, 'typedefs'), join(folder, 'resolvers')];
    const own =
      builder === 'generateSchema'
        ? { Typedefs, Resolvers }
        : { Typedefs: { init: Typedefs }, Resolvers: { init: Resolvers } };
    const { value } = await start({
      Schemas: join(folder, 'schemas'),
      output: { dir: folder + '\\SDL' },
      ...own,
    });
    expect(await value('mutation { createNote(data: { text: "a" }) { loud } }')).toEqual({ loud: 'A' });
    expect(readFileSync(join(folder, 'SDL', 'Note.graphql'), 'utf8')).toContain('loud: String');
  });

  test('nullability and scalars by field', async () => {
    const { schema, value, run } = await start({
      Schemas: [
        resource('card', {
          name: { type: String, required: true, mongql: { nullable: { object: [true] } } },
          ages: { type: [Number], mongql: { scalar: 'NonNegativeInt', nullable: { input: [false, true] } } },
        }),
      ],
    });
    expect(fieldTypes(schema, 'SelfCardObject')?.name).toBe('String');
    expect(fieldTypes(schema, 'CreateCardInput')?.ages).toBe('[NonNegativeInt!]');
    expect(await value('mutation { createCard(data: { name: "a", ages: [0] }) { ages } }')).toEqual({
      ages: [0],
    });
    const refused = await run(
      'mutation ($age: NonNegativeInt!) { createCard(data: { name: "a", ages: [$age] }) { id } }',
      { age: -1 },
    );
    expect(refused.errors?.[0].extensions.code).toBe('BAD_USER_INPUT');
  });

  test('statics around each write, by generated operations', async () => {
    const schema = settings();
    const calls: string[] = [];
    const hooks = ['create', 'update', 'delete'].flatMap((action) => [`pre${action}`, `post${action}`]);
    for (const hook of hooks) schema.static(hook, () => void calls.push(hook));
    const { value, mongql } = await start({ Schemas: [schema] });
    const operation = (name: string) => print(extractOperation(mongql.generateSync().OperationNodes, name));
    const { id } = await value(operation('CreateSetting_ObjectsNone'), { data: { name: 'a' } });
    await value(operation('UpdateSetting_ScalarsOnly'), { data: { id, name: 'b' } });
    expect(await value(operation('DeleteSetting_RefsNone'), { id })).toEqual({ id, name: 'b', theme: null });
    expect(calls).toEqual(hooks);
  });
});
