import { parse, print, Source, validate, type DocumentNode } from 'graphql';
import { createJiti } from 'jiti';
import { Schema } from 'mongoose';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MongqlError } from '../../src/diagnostics/mongql-error.js';
import { printClientFiles } from '../../src/typescript/client-files.js';
import { operationsOf, resource } from '../operations/compiled.js';
import { typeSurprises, writeProject } from './type-errors.js';

const TypeDefs = `
  enum Mood { GOOD BAD }
  input Pick @oneOf { id: ID, name: String }
  type Cat { lives: Int! }
  type Dog { lives: Float }
  union Pet = Cat | Dog
  extend type Query { mood: Mood! pet(by: Pick!, note: String! = "it's \\"odd\\""): Pet! }`;

const { compilation, schema, operations } = operationsOf([
  resource(
    'user',
    {
      name: { type: String, required: true },
      email: { type: String, mongql: { excludePartitions: ['Others', 'Mixed'] } },
      role: { type: String, enum: ['in-review', 'admin'] },
      born: Date,
      visits: BigInt,
      extra: {},
      address: { city: String, zip: String },
      friend: { type: Schema.Types.ObjectId, ref: 'User' },
    },
    { TypeDefs },
  ),
]);

const OWN = `
  query Profile($id: ID!, $full: Boolean! = false) {
    me: getIdSelfUsersWhole(id: $id) {
      ...Card
      address { city }
      address @include(if: $full) { zip }
      ... @include(if: $full) { born }
      friend { __typename ...UserInterfaceObjectsNoneFragment }
    }
    __type(name: """
      two
        lines
    """) { kind }
  }
  mutation delete($id: ID!) { deleteUser(id: $id) { ...SelfUserObjectRefsNoneFragment } }`;

const sources = [
  new Source(OWN, 'profile.graphql'),
  new Source('fragment Card on UserInterface { name }', 'card.graphql'),
  new Source('# Nothing yet.\n', 'comments.graphql'),
  new Source('', 'empty.graphql'),
];

const USES = `
import * as api from './index.js';
import type { ResultOf, VariablesOf } from './index.js';

declare const user: api.SelfUserObjectScalarsOnlyFragment;
declare const me: NonNullable<ResultOf<typeof api.Profile>['me']>;
declare const pet: ResultOf<typeof api.Pet_RefsNone>['pet'];
type Create = VariablesOf<typeof api.CreateUser_RefsNone>;
type Pet = VariablesOf<typeof api.Pet_RefsNone>;
const is = <Type>(value: Type) => value;

is<string>(user.name);
is<(string | null)[]>([user.born, user.visits]);
is<'IN_REVIEW' | 'admin' | null>(user.role);
is<string | null>(user.friend?.__typename === 'SelfUserObject' ? user.friend.email : null);
is<number>(pet.__typename === 'Cat' ? pet.lives_Cat : 0);
is<[string, string | null | undefined]>([me.name, me.born]);
is<{ city: string | null; zip?: string | null } | null>(me.address);
is<Create>({ data: { name: 'a', born: '2020-01-01T00:00:00Z', role: 'IN_REVIEW', extra: [1] } });
is<Pet>({ by: { id: '1' } });
is<VariablesOf<typeof api.Profile>>({ id: '1' });
is<ResultOf<typeof api.MoodDocument>>({ mood: is<api.Mood>('GOOD') });
is<VariablesOf<typeof api.deleteDocument>>({ id: '1' });

is<Date | null>(user.born); // wrong
is<string>(user.email); // wrong
is<string>(user.extra); // wrong
is(user.friend?.email); // wrong
is(me.email); // wrong
is<string | null>(me.born); // wrong
is<{ zip: string | null } | null>(me.address); // wrong
is<Create>({ data: {} }); // wrong
is<Create>({ data: { name: 'a', role: 'in-review' } }); // wrong
is<Pet>({ by: { id: '1', name: 'a' } }); // wrong
is<VariablesOf<typeof api.Profile>>({}); // wrong
is<VariablesOf<typeof api.GetAllSelfUsersCount>>({ id: '1' }); // wrong
`;

describe('printClientFiles', () => {
  const files = Object.fromEntries(printClientFiles(compilation, sources));

  it('types results and variables, with nothing of Node', () => {
    expect(
      typeSurprises({ ...files, 'uses.ts': USES }, { types: [], exactOptionalPropertyTypes: true }),
    ).toEqual([]);
  });

  it('exports each operation as a valid document of its own', async () => {
    const jiti = createJiti(import.meta.url, { fsCache: false });
    const api = await jiti.import<Record<string, DocumentNode>>(join(writeProject(files), 'index.ts'));
    const documents = Object.values(api).filter(({ definitions }) => 'operation' in definitions[0]!);
    expect(documents).toHaveLength(operations.length + 2);
    expect(documents.flatMap((document) => validate(schema, parse(print(document))))).toEqual([]);
    expect(print(api.Profile!)).toContain('"two\\n  lines"');
    expect(print(api.Pet_RefsNone!)).toContain(`"it's \\"odd\\""`);
  });

  it.each([
    ['query A {\n  mood(\n}', 'bad.graphql:3: Syntax Error'],
    [
      'query A {\n  modo\n}',
      'bad.graphql:2: Cannot query field "modo" on type "Query". Did you mean "mood"?',
    ],
    [
      'query A {\n getAllSelfUsersWhole {\n...Crad } }',
      'bad.graphql:3: Unknown fragment "Crad". Did you mean "Card"?',
    ],
    ['\n{ mood }', 'bad.graphql:2: An operation is exported by its name'],
    ['query Mood { mood }', 'bad.graphql:1: A generated operation is called "Mood"'],
    ['fragment CatRefsNoneFragment on Cat { lives }', 'bad.graphql:1: A generated fragment is called'],
    ['\n\nquery Profile { mood }', 'bad.graphql:3: There can be only one operation named "Profile"'],
    ['subscription A { mood }', 'bad.graphql:1: The API has no subscription fields'],
    ['type A { a: Int }', 'bad.graphql:1: A client holds only operations and fragments'],
    [
      'query A { getAllSelfUsersWhole {\n name: id ...SelfUserObjectRefsNoneFragment } }',
      'bad.graphql:2: Fields "name" conflict',
    ],
  ])('refuses %j', (text, message) => {
    const generate = () => printClientFiles(compilation, [...sources, new Source(text, 'bad.graphql')]);
    expect(generate).toThrow(MongqlError);
    expect(generate).toThrow(message);
  });
});
