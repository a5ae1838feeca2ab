import type { GraphQLObjectType } from 'graphql';
import { print } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { Mongql, type GlobalConfig, type SchemaConfig } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { refTo, resource } from '../support/serve.js';

const { Schema } = mongoose;
const role = { type: String, enum: ['admin'], mongql: { writable: true } };
const PATHS = { name: String, role, address: { city: String } };
const users = (config: SchemaConfig = {}, global: GlobalConfig = {}, paths: object = PATHS) =>
  generated({ ...global, Schemas: [resource('user', paths, config)] });
const field = (mongql: object, type: unknown = String) => ({ name: String, value: { type, mongql } });
const viewsWith = (api: ReturnType<typeof users>, name: string) =>
  ['Self', 'Others', 'Mixed'].filter((view) => api.names(`${view}UserObject`).includes(name));

describe('levels', () => {
  test('the narrower one wins', () => {
    const nullable = (on: boolean) => ({ nullable: { object: [on] } });
    const part = new Schema({ inherits: String, own: { type: String, mongql: nullable(true) } });
    part.mongql = nullable(false);
    const { fields } = generated({
      ...nullable(false),
      Schemas: [resource('a', { n: String }), resource('b', { n: String, part }, nullable(true))],
    });
    expect([fields('SelfAObject')?.n, fields('SelfBObject')?.n]).toEqual(['String!', 'String']);
    expect(fields('SelfBPartObject')).toMatchObject({ inherits: 'String!', own: 'String' });
  });

  test('switches merge across levels', () => {
    const api = users(
      { generate: { mutation: { create: { single: true } } } },
      { generate: { mutation: false, query: { others: false } } },
    );
    expect(api.names('Mutation')).toEqual(['createUser']);
    expect(api.names('Query').join()).not.toContain('Others');
  });

  test('a list of views replaces a wider list, but does not undo a wider switch', () => {
    const paths = field({ excludePartitions: ['Others'] });
    expect(viewsWith(users({ excludePartitions: ['Mixed'] }, {}, paths), 'value')).toEqual(['Self', 'Mixed']);
    expect(viewsWith(users({ attach: { object: { mixed: false } } }, {}, paths), 'value')).toEqual(['Self']);
    expect(
      viewsWith(
        users({ global_excludePartitions: { base: ['Others'] } }, { generate: { object: { mixed: false } } }),
        'name',
      ),
    ).toEqual(['Self']);
  });

  test("options in a schema's own options survive clone()", () => {
    const schema = new Schema({ n: Number }, { mongql: { resource: 'copy' } });
    expect(new Mongql({ Schemas: [schema.clone()] }).getResources()).toEqual(['Copy']);
  });
});

describe('generate', () => {
  test.each([
    [false, ''],
    [{ single: false }, 'createUsers deleteUsers updateUsers'],
    [{ create: [true, false], update: false, delete: [false, true] }, 'createUser deleteUsers'],
    [{ multi: false, create: { multi: true }, update: false }, 'createUser createUsers deleteUser'],
    [{ create: true, single: false, update: false, delete: false }, 'createUsers'],
  ] as const)('mutation: %j', (mutation, expected) => {
    expect(users({ generate: { mutation } }).names('Mutation').join(' ')).toBe(expected);
  });

  test.each([
    [{ self: false }, /Self/],
    [{ count: false }, /Count$/],
    [{ nameandid: false }, /NameAndId$/],
    [{ all: false }, /^get(All|Self|Others|Mixed)/],
    [{ shortNames: false }, /^get(Self|Others|Mixed)/],
    [{ self: { whole: false } }, /Self.*Whole/],
    [{ id: { whole: false } }, /^getId.*Whole/],
    [{ self: false, id: { self: true } }, /^get(?!Id).*Self/],
  ])('query: %j', (query, gone) => {
    expect(users({ generate: { query } }).names('Query')).toEqual(
      users()
        .names('Query')
        .filter((name) => !gone.test(name)),
    );
  });

  test('false leaves a valid schema', () => {
    expect(users({ generate: false }).names('Query')).toEqual(['_empty']);
  });

  test.each([
    [{ generate: { type: { interface: false } } }, 'UserInterface'],
    [{ generateInterface: false }, 'UserAddressInterface'],
    [{ generate: { union: false } }, 'UserUnion'],
    [{ generate: { type: { enum: false } } }, 'UserRoleEnum'],
    [{ generate: { input: { create: false } } }, 'CreateUserAddressInput'],
    [{ generate: { object: { mixed: false } } }, 'MixedUserWhereInput'],
    [{ global_excludePartitions: { base: ['Others'] } }, 'OthersUserConnection'],
    [{ global_excludePartitions: { extra: ['Mixed'] } }, 'MixedUserAddressObject'],
    [{ global_excludePartitions: { extra: true } }, 'SelfUserAddressObject'],
    [{ appendRTypeToEmbedTypesKey: false }, 'SelfUserAddressObject'],
    [{ fields: { role: { attach: { enum: false } } } }, 'UserRoleEnum'],
  ] as [SchemaConfig, string][])('%j takes %s away', (config, type) => {
    expect([users().has(type), users(config).has(type)]).toEqual([true, false]);
  });

  test('with no unions a refPath is an ID, and with no interfaces a reference has its parent’s view', () => {
    const paths = {
      kind: { type: String, enum: ['User'] },
      any: { type: 'ObjectId', refPath: 'kind' },
      friend: refTo('User'),
    };
    expect(
      users({ generate: { union: false, interface: false } }, {}, paths).fields('OthersUserObject'),
    ).toMatchObject({ any: 'ID', friend: 'OthersUserObject' });
  });
});

describe('schema options', () => {
  test('rename root fields and embedded types', () => {
    const api = users({
      plural: 'folk',
      operationNameMapper: { createUser: 'signUp' },
      nameField: 'role',
      appendRTypeToEmbedTypesKey: false,
    });
    expect(api.names('Mutation')).toEqual(expect.arrayContaining(['signUp', 'createFolk']));
    expect(api.fields('SelfUserNameAndIdObject')?.name).toBe('UserRoleEnum');
    expect(api.fields('SelfUserObject')?.address).toBe('SelfAddressObject');
  });

  test('NameAndId exists only where the name can be read', () => {
    const queries = users({ fields: { name: { excludePartitions: ['mixed'] } } }).names('Query');
    expect(queries.filter((name) => /^getAll.*NameAndId/.test(name))).toEqual([
      'getAllOthersUsersNameAndId',
      'getAllSelfUsersNameAndId',
    ]);
  });

  test('sort: false keeps the order of the schema', () => {
    expect(users({ sort: false }).names('SelfUserObject')).toEqual(['id', 'name', 'role', 'address']);
    expect(users({ sort: { nodes: false } }).names('SelfUserObject')).toEqual([
      'address',
      'id',
      'name',
      'role',
    ]);
  });

  test('scalars maps a mongoose type', () => {
    expect(users({}, { scalars: { Number: 'Int' } }, { n: [Number] }).fields('SelfUserObject')?.n).toBe(
      '[Int]!',
    );
  });

  test('Fragments gives fragments and operations', () => {
    const operations = print(
      users({ Fragments: { Info: ['name', ['address', 'RefsNone']] } }).result.OperationNodes,
    );
    expect(operations).toContain('fragment SelfUserObjectInfoFragment on SelfUserObject');
    expect(operations).toContain('mutation CreateUser_Info');
  });

  test('a global owner is for every resource but the viewer', () => {
    const { names } = generated({
      owner: 'by',
      Schemas: [resource('user', { by: String }), resource('post', { by: String, n: Number })],
    });
    expect([names('CreateUserInput'), names('CreatePostInput')]).toEqual([['by'], ['n']]);
  });
});

describe('field options', () => {
  test.each([
    [{ attach: false }, ''],
    [{ writable: false }, 'Self Others Mixed Interface'],
    [{ attach: { object: false } }, 'Create Update'],
    [{ attach: { object: { others: false }, input: { update: false } } }, 'Self Mixed Create'],
    [{ attach: { interface: false, input: false } }, 'Self Others Mixed'],
    [{ excludePartitions: ['Others', 'Mixed'] }, 'Self Create Update'],
    [{ scalar: 'Password', attach: { object: { self: true } } }, 'Self Create Update'],
  ])('%j puts the field in: %s', (mongql, expected) => {
    const { names } = users({}, {}, field(mongql));
    const types = {
      Self: 'SelfUserObject',
      Others: 'OthersUserObject',
      Mixed: 'MixedUserObject',
      Interface: 'UserInterface',
      Create: 'CreateUserInput',
      Update: 'UpdateUserInput',
    };
    expect(
      Object.entries(types)
        .flatMap(([word, type]) => (names(type).includes('value') ? word : []))
        .join(' '),
    ).toBe(expected);
  });

  test('nullable reads from the inside out, by view and by action', () => {
    const nullable = { object: { self: [false, true, false] }, input: { create: [false, false, false] } };
    const { fields } = users({}, {}, field({ nullable }, [[String]]));
    expect(
      ['SelfUserObject', 'UserInterface', 'CreateUserInput', 'UpdateUserInput'].map(
        (type) => fields(type)?.value,
      ),
    ).toEqual(['[[String!]]!', '[[String]]!', '[[String!]!]!', '[[String]]']);
  });

  test('name, description and deprecated are what the SDL says, as text', () => {
    const text = 'Says """ and \\ and\n"more"';
    const { schema } = users(
      { fields: { _id: { description: 'Key.' } } },
      {},
      field({ name: 'worth', description: text, deprecated: text }),
    );
    expect((schema.getType('SelfUserObject') as GraphQLObjectType).getFields()).toMatchObject({
      worth: { description: text, deprecationReason: text },
      id: { description: 'Key.' },
    });
  });
});

describe('diagnostics', () => {
  test('all errors come in one run, each with its resource, path and the nearest key', () => {
    const part = new Schema({ n: Number });
    part.mongql = { tpye: 'Part' } as object;
    const schema = resource('user', { ...field({ writeable: false }), part }, {
      generate: { query: { slef: false } },
      skip: 'no',
    } as object);
    expect(errorsOf({ Schemas: [schema], outptu: true } as object).sort()).toEqual([
      'User|generate.query.slef|Unknown option "generate.query.slef". Did you mean "self"?',
      'User|part|Unknown option "tpye". Did you mean "type"?',
      'User|skip|The option "skip" must be a boolean, not "no".',
      'User|value|Unknown option "writeable". Did you mean "writable"?',
      '|outptu|Unknown option "outptu". Did you mean "output"?',
    ]);
  });

  test.each([
    [field({ scalar: 'EmailAdress' }), {}, /^User\|value\|There is no scalar.*"EmailAddress"/],
    [field({ scalar: 'JSON' }, new Schema({ n: Number })), {}, /^User\|value\|"scalar" is for a value/],
    [field({ name: 'name' }), {}, /both be the field "name"/],
    [field({ name: 'two words' }), {}, /^User\|value\|.*must be a GraphQL name/],
    [
      field({ nullable: { object: { self: [true, true] } } }),
      {},
      /^User\|value\|"nullable.object" has 2 booleans/,
    ],
    [PATHS, { fields: { 'address.cty': { attach: false } } }, /^User\|address.cty\|.*"address.city"/],
    [PATHS, { virtuals: { age: { type: 'Int' } } }, /^User\|age\|.*virtual that the schema lacks/],
    [PATHS, { uniqueBy: 'nme' }, /^User\|nme\|.*"name"/],
    [PATHS, { nameField: 'address' }, /must name a scalar field/],
    [PATHS, { owner: 'address' }, /must hold one id/],
    [PATHS, { scope: { mixed: { $or: [{ rloe: { $ne: 'admin' } }] } } }, /^User\|scope.mixed\|.*"role"/],
    [PATHS, { limits: { rows: 0 } }, /a whole number from 1/],
    [PATHS, { Fragments: { Info: ['nme'] } }, /nme/],
  ])('case %# is refused', (paths, config, message) => {
    expect(errorsOf({ Schemas: [resource('user', paths, config)] })).toEqual([
      expect.stringMatching(message),
    ]);
  });

  test('an entry of Schemas must be a schema with a name of its own', () => {
    const nameless = new Schema({ n: Number });
    nameless.mongql = { TypeDefs: 'type A { n: Int }' };
    expect(errorsOf({ Schemas: [nameless, { paths: {} }, resource('a', {}), resource('A', {})] })).toEqual([
      expect.stringMatching(/^\|Schemas\[0\]\|.*resource: 'user'/),
      expect.stringMatching(/^\|Schemas\[1\]\|This is neither/),
      expect.stringMatching(/^A\|resource\|Two schemas/),
    ]);
  });

  test.each([
    [{ partitionMapper: { Self: 'Mine' } }, /"partitionMapper" has no effect.*operationNameMapper/],
    [{ authMapper: {} }, /"authMapper" has no effect/],
    [{ global_inputs: { base: true } }, /"global_inputs" has no effect.*generate.type.input/],
    [{ scalars: { Numbr: 'Int' } }, /scalars.Numbr\|.*"Number"/],
    [{ operationNameMapper: { createUsr: 'x' } }, /nothing is renamed.*"createUser"/],
    [{ unAuthOpsList: ['Mutation.createUsr'] }, /opens nothing/],
    [
      { scope: { self: { 'address.city': 'Oslo', address: { $exists: true }, __v: 0, tenant: 1 } } },
      /no stored path "tenant"/,
    ],
    [{ fields: { _id: { attach: false } } }, /^User\|_id\|.*no effect/],
  ])('%j gets a warning', (config, message) => {
    expect(users(config as SchemaConfig).warnings).toEqual([expect.stringMatching(message)]);
  });

  test('a misspelt viewer gets a warning', () => {
    expect(users({ owner: '_id' }, { viewer: 'Usr' }).warnings).toEqual([
      '|viewer|There is no resource "Usr". Did you mean "User"?',
    ]);
  });

  test('a `user` path that refers to others than viewers gets a warning', () => {
    const warned = (config: SchemaConfig, global: GlobalConfig = {}) =>
      generated({
        ...global,
        Schemas: [
          resource('customer', { n: Number }, { owner: '_id' }),
          resource('order', { n: Number, user: refTo('Customer', { index: true }) }, config),
        ],
      }).warnings;
    expect(warned({})).toEqual([expect.stringMatching(/^Order\|user\|.*refers to Customer/)]);
    expect([warned({ owner: 'user' }), warned({}, { viewer: 'customer' })]).toEqual([[], []]);
  });

  test('a soft-delete method gets a warning, until deleting is switched on or off', () => {
    const warned = (config: SchemaConfig) =>
      generated({ Schemas: [resource('user', PATHS, config).method('delete', () => undefined)] }).warnings;
    expect(warned({})).toEqual([expect.stringMatching(/for good.*delete\(\)/)]);
    for (const on of [true, false]) expect(warned({ generate: { mutation: { delete: on } } })).toEqual([]);
  });

  test('a public secret and an owner path with no index get warnings', () => {
    const paths = (index: boolean) => ({
      user: refTo('User', { index }),
      apiKey: { type: String, select: !index },
      monkey: String,
    });
    const warned = (isCareful: boolean) =>
      generated({
        Schemas: [resource('user', { n: Number }), resource('app', paths(isCareful))],
      }).warnings.map((line) => line.split('|')[1]);
    expect([warned(false), warned(true)]).toEqual([['apiKey', 'user'], []]);
  });
});
