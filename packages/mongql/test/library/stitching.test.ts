import { GraphQLScalarType, parse, print } from 'graphql';
import { describe, expect, test } from 'vitest';
import { Mongql, access } from '../../src/index.js';
import { errorsOf, fieldTypes, generated } from '../support/inspect.js';
import { resource } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';

const database = sharedDatabase();
const note = (config: object = {}) =>
  resource('note', { text: String, kind: { type: String, enum: ['to do'] } }, config);

describe('stitching', () => {
  test('adds types, extends generated ones, and replaces fields and resolvers', async () => {
    const api = await database.serve({
      Schemas: [
        note({
          TypeDefs: [
            'extend type SelfNoteObject { words: [String!]! }',
            parse(
              'type Query { getSelfNotesCount(plus: Int!): Int, latest(kind: NoteKindEnum = TO_DO): SelfNoteObject, now: DateTime }',
            ),
          ],
          Resolvers: [
            {
              SelfNoteObject: {
                words: (parent) => parent.text.split(' '),
                text: (parent) => `"${parent.text}"`,
              },
            },
            {
              Query: {
                getSelfNotesCount: (_: unknown, { plus }) => plus,
                latest: async (_: unknown, { kind }, context, info) =>
                  (await access('Note', context, info).find('self', { filter: { kind } }))[0],
                now: () => new Date(0),
              },
            },
          ],
        }),
      ],
    });
    await api.value('mutation { createNote(data: { text: "a b", kind: TO_DO }) { id } }');
    expect(
      await api.run('{ getSelfNotesWhole { words } getSelfNotesCount(plus: 4) latest { text kind } now }'),
    ).toEqual({
      data: {
        getSelfNotesWhole: [{ words: ['a', 'b'] }],
        getSelfNotesCount: 4,
        latest: { text: '"a b"', kind: 'TO_DO' },
        now: '1970-01-01T00:00:00.000Z',
      },
    });
  });

  test('keys the result by resource, Base and External, and gives own types operations', () => {
    const { result } = generated({
      Schemas: [note(), resource('draft', {}, { skip: true, TypeDefs: 'type Gone { n: Int }' })],
      Typedefs: { base: 'type Status { up: Boolean } type Query { status: Status }' },
    });
    const { obj, arr, DocumentNode } = result.TransformedTypedefs;
    expect(Object.keys(obj)).toEqual(['Note', 'Base', 'External']);
    expect(Object.keys(result.TransformedResolvers.obj)).toEqual(['Note', 'Base', 'External']);
    expect(print(obj.Base!)).toContain('type Status');
    expect(DocumentNode.definitions).toHaveLength(arr.flatMap(({ definitions }) => definitions).length);
    expect(print(DocumentNode)).not.toContain('Gone');
    expect(print(result.OperationNodes)).toMatch(/query Status_ObjectsNone/);
  });

  test("generateSchema passes on makeExecutableSchema's options", async () => {
    const schema = await new Mongql({ Schemas: [note()] }).generateSchema({
      typeDefs: 'extend type Query { n: Int }',
      resolvers: { Query: { n: () => 1 } },
    });
    expect(await clientOf(schema, {}).value('{ n }')).toBe(1);
  });

  test("a resolver on an interface's field leaves the interface as it is", async () => {
    const Schemas = [
      resource('note', { name: String }, { Resolvers: { NoteInterface: { name: () => 'x' } } }),
    ];
    expect((await new Mongql({ Schemas }).generateSchema()).getType('NoteInterface')?.name).toBe(
      'NoteInterface',
    );
  });

  test.each([
    [{ TypeDefs: '\ntype A {' }, /^Note\|mongql.TypeDefs:2\|Syntax Error/],
    [
      { TypeDefs: 'extend type SelfNotObject { n: Int }' },
      /TypeDefs:1\|Cannot extend type.*Did you mean "SelfNoteObject"/,
    ],
    [
      { TypeDefs: 'type SelfNoteObject {\n text: Int }' },
      /TypeDefs:2\|Interface field NoteInterface.text expects type String/,
    ],
    [{ TypeDefs: 'query { a }' }, /belong to a client/],
    [{ TypeDefs: 'schema { query: Root } type Root { n: Int }' }, /root types must be named/],
    [
      { Resolvers: { Query: { getUserInfo: () => 1 } } },
      /^Note\|mongql.Resolvers\|.*Query.getUserInfo, but no such field/,
    ],
    [
      { Resolvers: { SelfNoteObjct: { text: () => 1 } } },
      /type SelfNoteObjct, which does not exist. Did you mean "SelfNoteObject"/,
    ],
    [{ Resolvers: { getNotes: () => 1 } }, /must stand under its type/],
    [{ Resolvers: { Query: { getSelfNotesCount: 1 } } }, /must be a function/],
    [{ Resolvers: [1, 2].map((n) => ({ Query: { getSelfNotesCount: () => n } })) }, /has a second resolver/],
  ])('refuses %j', (config, message) => {
    expect(errorsOf({ Schemas: [note(config)] })).toEqual([expect.stringMatching(message)]);
  });

  test('refuses a key of init that is no resource', () => {
    expect(errorsOf({ Schemas: [note()], Typedefs: { init: { notes: 'type A { n: Int }' } } })).toEqual([
      '|Typedefs.init.notes|There is no such resource. Did you mean "Note"?',
    ]);
  });
});

describe('scalars', () => {
  const even = (value: unknown) => {
    if (Number(value) % 2 !== 0) throw new Error('Odd.');
    return value;
  };

  test.each([
    ['Username', String, 'a_b.9', ['ab', 'A_b', 'a'.repeat(19), 'abc\n']],
    ['Password', String, 'aB3456', ['aB345', 'ab3456', 'AB3456', 'aBcdef']],
    ['EmailAddress', String, 'a@example.com', ['a@', 'nobody']],
    ['NonNegativeInt', Number, 0, [-1]],
    ['Int', Number, 1, [1.5]],
    ['Latitude', Number, 59.9, [91]],
    ['Even', Number, 2, [3]],
    ['Plain', Number, 2, [3]],
  ])('%s checks literals, variables and writes that bypass GraphQL', async (scalar, type, good, bads) => {
    const api = await database.serve({
      Schemas: [
        resource('thing', { one: { type, mongql: { scalar } }, many: { type: [type], mongql: { scalar } } }),
      ],
      Resolvers: {
        base: {
          Even: new GraphQLScalarType({ name: 'Even', parseValue: even }),
          Plain: { parseValue: even },
        },
      },
    });
    const literal = (value: unknown) =>
      [`mutation { createThing(data: { one: ${JSON.stringify(value)} }) { id } }`] as const;
    const variable = (value: unknown) =>
      [`mutation ($value: ${scalar}) { createThing(data: { many: [$value] }) { id } }`, { value }] as const;
    await api.value(...literal(good));
    await api.value(...variable(good));
    for (const bad of bads) {
      for (const request of [literal(bad), variable(bad)])
        expect(await api.run(...(request as [string]))).not.toHaveProperty('data');
      await expect(api.model('Thing').create({ one: bad })).rejects.toThrow(`not a valid ${scalar}`);
      await expect(api.model('Thing').create({ many: [good, bad] })).rejects.toThrow(`not a valid ${scalar}`);
    }
    expect(await api.collection('Thing').countDocuments()).toBe(2);
  });

  test('a Password is written, never read, and its hash still saves', async () => {
    const schema = resource('thing', {
      n: Number,
      password: { type: String, required: true, mongql: { scalar: 'Password' } },
    });
    const api = await database.serve({ Schemas: [schema] });
    expect(fieldTypes(api.schema, 'SelfThingObject')).not.toHaveProperty('password');
    expect(fieldTypes(api.schema, 'CreateThingInput')).toHaveProperty('password', 'Password!');
    await expect(
      api.model('Thing').create({ password: '0123456789abcdef'.repeat(4) }),
    ).resolves.toBeDefined();
  });

  test('a value stored before the rule does not block a change to another path', async () => {
    const email = { type: String, required: true, mongql: { scalar: 'EmailAddress' } };
    const api = await database.serve({ Schemas: [resource('thing', { n: Number, email })] });
    const { insertedId } = await api.collection('Thing').insertOne({ user: viewer, email: 'old' });
    expect(
      await api.value(`mutation { updateThing(data: { id: "${String(insertedId)}", n: 1 }) { n } }`),
    ).toEqual({ n: 1 });
  });

  test('only those in use are in the schema, and each validator is added once', () => {
    const schema = resource(
      'thing',
      { email: { type: String, mongql: { scalar: 'EmailAddress' } } },
      { uniqueBy: 'email' },
    );
    generated({ Schemas: [schema] });
    const { result } = generated({ Schemas: [schema] });
    expect(Object.keys(result.TransformedResolvers.obj.External!)).toEqual(['EmailAddress', 'JSON']);
    expect(schema.path('email').validators).toHaveLength(1);
    expect(schema.indexes()).toHaveLength(1);
  });

  test.each([
    ['BigInt', BigInt, ['"1.5"', '"9223372036854775808"', '""']],
    ['Decimal', 'Decimal128', ['"abc"', `"${'1'.repeat(35)}"`, '"1e9999"']],
    ['Base64', Buffer, ['"a"', '"@@@@"']],
    ['DateTime', Date, ['"2023-02-29T00:00:00Z"', '"soon"']],
  ])('%s refuses what it cannot hold exactly', async (_name, type, literals) => {
    const api = await database.serve({ Schemas: [resource('thing', { value: type })] });
    for (const literal of literals) {
      expect(await api.error(`mutation { createThing(data: { value: ${literal} }) { id } }`)).toMatchObject({
        code: 'BAD_USER_INPUT',
      });
    }
  });
});
