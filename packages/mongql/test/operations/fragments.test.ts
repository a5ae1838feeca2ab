import { print } from 'graphql';
import { Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { compileLibrary } from '../../src/engine/compile.js';
import { printOperations } from '../../src/operations/print-operations.js';
import { operationsOf, resource } from './compiled.js';

const selfOnly = { excludePartitions: ['Others', 'Mixed'] };

function blog() {
  const userSchema = new Schema({
    name: String,
    email: { type: String, mongql: selfOnly },
    bio: { type: String, mongql: { attach: { fragment: false } } },
    address: { city: String, geo: { lat: Number } },
  });
  userSchema.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'user' });
  return [
    resource('user', userSchema),
    resource('post', { title: String, user: { type: Schema.Types.ObjectId, ref: 'User' } }),
  ] as const;
}

describe('the three kinds', () => {
  const { text, documents } = operationsOf([...blog()]);

  it.each([
    ['SelfUserObjectObjectsNone', '{ email id name }'],
    ['MixedUserObjectObjectsNone', '{ id name }'],
    ['SelfUserObjectRefsNone', '{ address { ...SelfUserAddressObjectRefsNoneFragment } email id name }'],
    ['SelfUserAddressObjectRefsNone', '{ city geo { ...SelfUserAddressGeoObjectRefsNoneFragment } }'],
    [
      'SelfUserObjectScalarsOnly',
      '{ address { ...SelfUserAddressObjectObjectsNoneFragment } email id name posts { ...PostInterfaceObjectsNoneFragment } }',
    ],
    ['SelfPostObjectRefsNone', '{ id title }'],
    ['UserInterfaceObjectsNone', '{ __typename id name ... on SelfUserObject { email } }'],
  ])('%s selects %s', (name, selection) => {
    expect(text(name)).toBe(selection);
  });

  it('applies the kind to the items of a page and a connection', () => {
    expect(text('SelfPostPaginationObjectScalarsOnly')).toMatch(
      /^{ count data { \.\.\.SelfPostObjectScalarsOnlyFragment } pagination { \.\.\.\w+ObjectsNoneFragment } }$/,
    );
    expect(text('SelfPostConnectionObjectsNone')).toContain('edges { ...SelfPostEdgeObjectsNoneFragment }');
    expect(text('SelfPostEdgeObjectsNone')).toBe('{ cursor node { ...SelfPostObjectObjectsNoneFragment } }');
  });

  it('makes an operation for each root field and fragment, beside its resource', () => {
    expect(text('GetAllSelfUsersCount')).toBe('query GetAllSelfUsersCount { getAllSelfUsersCount }');
    expect(text('CreatePost_RefsNone')).toBe(
      'mutation CreatePost_RefsNone($data: CreatePostInput!) { createPost(data: $data) { ...SelfPostObjectRefsNoneFragment } }',
    );
    expect(print(documents.Post!)).toContain('query GetAllSelfPostsWhole_ScalarsOnly');
    expect(print(documents.Post!)).not.toContain('on SelfUserObject');
  });

  it("gives a library the linked text, with other resources' fragments only named", () => {
    const library = compileLibrary(blog()[1], {});
    expect(printOperations(library, 'Post')).toBe(`${print(documents.Post!)}\n`);
    expect(printOperations(library, 'Post')).toContain('...UserInterfaceObjectsNoneFragment');
  });

  it('does not depend on the order of resources', () => {
    const reversed = operationsOf([...blog()].reverse()).documents;
    for (const key of Object.keys(documents)) expect(print(reversed[key]!)).toBe(print(documents[key]!));
  });
});

/** Each level holds the next one twice, so writing it out takes 2^depth fields. */
function doubling(depth: number, fragment = true) {
  let schema: Schema = new Schema({ leaf: String }, { _id: false });
  for (let level = 0; level < depth; level++) {
    schema.mongql = { type: `Level${level}`, generate: { fragment } };
    schema = new Schema({ label: String, left: schema, right: schema }, { _id: false });
  }
  return resource('tree', { top: schema });
}

describe('size', () => {
  it('ends a recursive schema on the scalars of the next level', () => {
    const node = new Schema({ label: String, meta: { size: Number } }, { _id: false });
    node.add({ children: [node] });
    expect(operationsOf([resource('tree', { root: node })]).text('SelfTreeRootObjectRefsNone')).toBe(
      '{ children { ...SelfTreeRootObjectObjectsNoneFragment } label meta { ...SelfTreeRootMetaObjectRefsNoneFragment } }',
    );
  });

  it.each([true, false])('stays linear for shared sub-schemas, with their fragments %s', (fragment) => {
    const size = (depth: number) =>
      print(operationsOf([doubling(depth, fragment)]).document).split(/\s+/).length;
    expect(size(12)).toBeLessThan(size(6) * 5);
  });

  it('selects __typename where there is nothing else', () => {
    const { text } = operationsOf([resource('box', { outer: { inner: { size: Number } } })]);
    expect(text('SelfBoxOuterObjectObjectsNone')).toBe('{ __typename }');
  });
});

describe('conflicts', () => {
  it('aliases a field that variants type differently, at any depth', () => {
    const event = new Schema({ at: Date }, { discriminatorKey: 'kind' });
    event.discriminator('Click', new Schema({ value: Number, same: String, spot: { x: Number } }));
    event.discriminator('Key', new Schema({ value: String, same: String, spot: { x: String } }));
    const selection = operationsOf([resource('event', event)]).text('SelfEventObjectRefsNone');
    expect(selection).toContain(
      '... on SelfEventKeyObject { same spot_SelfEventKeyObject: spot { ...SelfEventKeySpotObjectRefsNoneFragment } value_SelfEventKeyObject: value }',
    );
  });

  it('aliases across views, and keeps clear of a field with that name', () => {
    const nullable = { object: { self: [false], others: [true], mixed: [true] } };
    const { text } = operationsOf([
      resource('note', { a: { type: String, mongql: { nullable } }, a_SelfNoteObject: String }),
    ]);
    expect(text('NoteUnionObjectsNone')).toContain(
      '... on SelfNoteObject { a_SelfNoteObject_: a a_SelfNoteObject id }',
    );
  });
});

describe('with fragments off', () => {
  it('leaves none on shared types or on your own', () => {
    const note = resource('note', { body: String }, { TypeDefs: 'type Stats { total: Int }' });
    expect(operationsOf([note], { generate: { fragment: false } }).fragments).toEqual([]);
  });

  it('drops the operations that need them, and writes references out', () => {
    const [user, post] = blog();
    const { text, fragments, operations } = operationsOf([
      { ...user, config: { ...user.config, generate: { fragment: false } } },
      post,
    ]);
    expect(fragments.filter((name) => name.includes('User'))).toEqual([]);
    expect(operations.filter((name) => /User/.test(name) && !name.endsWith('Count'))).toEqual([]);
    expect(text('SelfPostObjectScalarsOnly')).toBe(
      '{ id title user { __typename id name ... on SelfUserObject { email } } }',
    );
  });
});

describe("the user's typedefs", () => {
  const TypeDefs = `
    interface Named { name: String }
    type Cat implements Named { name: String! lives: Int friend: Pet owner: SelfNoteObject photo(size: Int!): String }
    type Dog implements Named { name: String lives: Float root: Query }
    union Pet = Cat | Dog
    extend type Query { pets(kind: String!, limit: Int! = 3): [Pet!]! named: Named sync: Boolean }
    extend type Mutation { sync: Boolean }
    type Subscription { adopted(by: ID): Cat }`;
  const { text } = operationsOf([resource('note', { body: String }, { TypeDefs })]);

  it.each([
    ['CatObjectsNone', '{ lives name }'],
    ['CatRefsNone', '{ friend { ...PetObjectsNoneFragment } lives name }'],
    ['DogScalarsOnly', '{ lives name }'],
    [
      'NamedObjectsNone',
      '{ __typename name ... on Cat { lives_Cat: lives } ... on Dog { lives_Dog: lives } }',
    ],
    [
      'Pets_RefsNone',
      'query Pets_RefsNone($kind: String!, $limit: Int! = 3) { pets(kind: $kind, limit: $limit) { ...PetRefsNoneFragment } }',
    ],
    ['Sync', 'query Sync { sync }'],
    ['SyncMutation', 'mutation SyncMutation { sync }'],
    [
      'Adopted_ScalarsOnly',
      'subscription Adopted_ScalarsOnly($by: ID) { adopted(by: $by) { ...CatScalarsOnlyFragment } }',
    ],
  ])('gives %s', (name, expected) => {
    expect(text(name)).toBe(expected);
  });
});
