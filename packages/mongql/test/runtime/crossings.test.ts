import { parse } from 'graphql';
import { compileQuery, type CompiledQuery } from 'graphql-jit';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import type { MongqlOptions } from '../../src/index.js';
import { generated } from '../support/inspect.js';
import { magazineSchemas, serveMagazine } from '../support/magazine.js';
import { admin, ann, bob, databaseForPeople, type Person } from '../support/people.js';
import { newId, refTo, resource } from '../support/serve.js';
import { CASELESS } from './items.js';

const { Schema } = mongoose;
const servePeople = databaseForPeople();
const names = ({ nodes }: { nodes: object[] }) => nodes.flatMap(Object.values).sort().join();

/** Books and their authors. `find` gives the titles of the books that a `where` finds. */
async function serveBooks(author: mongoose.Schema, book: object = {}, options: MongqlOptions = {}) {
  const books = resource('book', { title: String, author: refTo('Author'), ...book });
  const api = await servePeople({
    Schemas: [author, books],
    styles: ['compact'],
    readers: 'anyone',
    ...options,
  });
  const source = (where: string) => `{ books(where: ${where}) { nodes { title } } }`;
  return {
    ...api,
    find: async (where: string, person?: Person) => names(await api.as(person).value(source(where))),
    outcome: (where: string, person?: Person) => api.as(person).outcome(source(where)),
    /** An author with one book, whose title is their name. */
    write: async (name: string, more: object = {}) => {
      const id = await api.add('Author', { name, ...more });
      await api.add('Book', { title: name, author: id });
      return id;
    },
  };
}

it('takes a target’s conditions, and counts a hidden one as missing', async () => {
  const { value, error, reads, schema, connection, ann, bob, secret } = await serveMagazine();
  const comments = async (where: string, viewer = bob) =>
    names(await value(`{ comments(where: ${where}) { nodes { text } } }`, viewer));
  const users = async (where: string, viewer = bob) =>
    names(await value(`{ users(where: ${where}) { nodes { name } } }`, viewer));

  expect(await comments('{ post: { likes: { gte: 2 } } }', ann)).toBe('on one,on secret');
  expect(await comments('{ post: { likes: { gte: 2 } } }')).toBe('on one');
  expect(reads).toHaveLength(2);
  expect(await comments(`{ post: { id: { eq: "${String(secret)}" } } }`)).toBe('');
  expect(await comments('{ post: { exists: true } }')).toBe('on one');
  for (const missing of [
    'exists: false',
    'likes: { ne: 2 }',
    'likes: { eq: null }',
    'not: { likes: { gt: 0 } }',
  ])
    expect(await comments(`{ post: { ${missing} } }`)).toBe('on nothing,on secret');
  expect(await comments('{ post: { likes: { ne: 100 } } }')).toBe('on nothing,on one,on secret');

  expect(await users('{ posts: { some: { likes: { eq: 100 } } } }')).toBe('');
  expect(await users('{ posts: { some: { likes: { eq: 100 } } } }', ann)).toBe('Ann');
  expect(await users('{ posts: { every: { likes: { lt: 5 } } } }')).toBe('Ann');
  expect(await users('{ posts: { every: { likes: { lt: 5 } } } }', ann)).toBe('');
  expect(await users('{ posts: { none: { tags: { some: { eq: "c" } } } } }')).toBe('Ann,Bob');
  expect(await users('{ follows: { some: { name: { eq: "Ann" } } } }')).toBe('Bob');
  expect(await users('{ follows: { every: { name: { eq: "Bob" } } } }')).toBe('Ann');
  expect(await users('{ follows: { none: { name: { eq: "Ann" } } } }')).toBe('Ann');

  const deep = (last: string) => `{ post: { user: { posts: { some: { user: ${last} } } } } }`;
  expect(await comments(deep('{ name: { eq: "Ann" } }'))).toBe('on one');
  const refusal = async (where: string) =>
    (await error(`{ comments(where: ${where}) { totalCount } }`, bob)).code;
  expect(await refusal(deep('{ pinned: { exists: true } }'))).toBe('LIMIT_EXCEEDED');
  expect(await refusal(`{ or: [${'{ post: { exists: true } } '.repeat(101)}] }`)).toBe('LIMIT_EXCEEDED');
  expect(await refusal('{ post: { user: { email: { startsWith: "a" } } } }')).toBe('FORBIDDEN');
  expect(await refusal('{ post: { comments: {} } }')).toBe('BAD_USER_INPUT');
  expect(await refusal('{ post: { comments: { some: null } } }')).toBe('BAD_USER_INPUT');
  expect(reads).toEqual([]);

  const source = `{ user(by: { id: "${String(ann)}" }) {
    a: posts(where: { comments: { exists: true } }) { slug }
    b: posts(where: { comments: { exists: false } }) { slug } } }`;
  const wanted = { a: [{ slug: 'one' }], b: [{ slug: 'two' }] };
  expect(await value(source, bob)).toEqual(wanted);
  const { query } = compileQuery(schema, parse(source)) as CompiledQuery;
  expect(await query(undefined, { ...connection.models, user: { id: bob } }, {})).toEqual({
    data: { user: wanted },
  });
});

it('refuses more matches than limits.related, and counts only those that the viewer reads', async () => {
  const author = resource('author', { name: String }, { readers: 'private' });
  const { write, find, outcome } = await serveBooks(author, {}, { limits: { related: 2 } });
  for (const name of ['a', 'b']) await write(name, { user: ann.id });
  await write('c', { user: bob.id });
  expect(await find('{ author: { exists: true } }', ann)).toBe('a,b');
  expect(await find('{ author: { exists: true } }')).toBe('');
  expect(await outcome('{ author: { exists: true } }', admin)).toBe('LIMIT_EXCEEDED');
  expect(await outcome('{ author: { exists: false } }', admin)).toBe('LIMIT_EXCEEDED');
  expect(await find('{ author: { name: { ne: "c" } } }', admin)).toBe('a,b');
});

it('lets a role use a target’s field only where it reads that on every target', async () => {
  const author = resource('author', { name: String, fee: { type: Number, mongql: { readers: ['admin'] } } });
  const { write, find, outcome } = await serveBooks(author);
  await write('a', { fee: 1 });
  await write('b', { fee: 2, user: ann.id });
  expect(await find('{ author: { fee: { gt: 1 } } }', admin)).toBe('b');
  expect(await outcome('{ author: { fee: { gt: 1 } } }', ann)).toBe('FORBIDDEN');
});

it('does not find a target that its middleware hides', async () => {
  const author = resource('author', { name: String, isDeleted: Boolean, isBanned: Boolean });
  author.pre('find', function () {
    this.where({ isDeleted: { $ne: true } }).select('-name');
  });
  author.post('find', (found: { isBanned?: boolean }[]) => {
    found.splice(0, found.length, ...found.filter(({ isBanned }) => !isBanned));
  });
  const { write, find } = await serveBooks(author);
  await write('plain');
  await write('deleted', { isDeleted: true });
  await write('banned', { isBanned: true });
  expect(await find('{ author: { exists: true } }')).toBe('plain');
  expect(await find('{ author: { exists: false } }')).toBe('banned,deleted');
});

it('compares values under the target’s collation, and ids exactly', async () => {
  const author = resource('author', { _id: String, name: String }, {}, { collation: CASELESS });
  const { write, find } = await serveBooks(author, { author: { type: String, ref: 'Author' } });
  await write('Ann', { _id: 'x' });
  await write('Bob', { _id: 'X' });
  expect(await find('{ author: { name: { eq: "ANN" } } }')).toBe('Ann');
  expect(await find('{ author: { name: { ne: "ANN" } } }')).toBe('Bob');
});

it('crosses from embedded lists, maps and variants, and to a variant alone', async () => {
  const author = resource('author', { name: String, notes: {} });
  author.discriminator('Poet', new Schema({ verses: Number }));
  const { add, find } = await serveBooks(author, {
    parts: [new Schema({ pages: Number, by: refTo('Author') })],
    covers: { type: Map, of: refTo('Author') },
    poet: refTo('Poet'),
  });
  const plain = await add('Author', { name: 'Ann', notes: [null] });
  const poet = await add('Author', { name: 'Bob', __t: 'Poet', verses: 3 });
  const parts = (first: unknown, second: unknown) => [
    { pages: 1, by: first },
    { pages: 2, by: second },
  ];
  await add('Book', {
    title: 'a',
    author: plain,
    poet: plain,
    parts: parts(plain, poet),
    covers: { uk: plain },
  });
  await add('Book', { title: 'b', author: poet, poet, parts: parts(poet, newId()), covers: { us: plain } });
  await add('Book', { title: 'c', author: String(poet) });
  expect(await find('{ parts: { some: { pages: { eq: 1 }, by: { name: { eq: "Bob" } } } } }')).toBe('b');
  expect(await find('{ parts: { every: { by: { exists: true } } } }')).toBe('a,c');
  expect(await find('{ covers: { key: "uk", value: { name: { eq: "Ann" } } } }')).toBe('a');
  expect(await find('{ poet: { exists: true } }')).toBe('b');
  expect(await find('{ author: { asPoet: { verses: { gt: 1 } } } }')).toBe('b,c');
  expect(await find('{ parts: { some: { by: { notes: { eq: [null] } } } } }')).toBe('a');
});

describe('a relation', () => {
  async function serveShelves(local: object, foreign: object, more: object = {}) {
    const shelf = resource('shelf', { name: String, code: local });
    shelf.virtual('books', { ref: 'Book', localField: 'code', foreignField: 'code', ...more });
    const book = resource('book', { code: foreign, isLost: Boolean });
    const api = await servePeople({ Schemas: [shelf, book], styles: ['compact'], readers: 'anyone' });
    const source = '{ shelves(where: { books: { exists: true } }) { nodes { name } } }';
    /** The shelves that have a book by a condition, and those that are served with one. */
    const filled = async (person?: Person) => {
      const { nodes } = await api.as(person).value('{ shelves { nodes { name books { id } } } }');
      const served = nodes.filter(({ books }) => books.length > 0).map(({ name }) => name);
      return [names(await api.as(person).value(source)), served.join()];
    };
    return { ...api, filled, source };
  }
  const PRIVATE = { type: String, mongql: { readers: 'private' } };

  it('matches what it lists, under its match, its setters and drift', async () => {
    const lower = { type: String, lowercase: true };
    const { add, filled } = await serveShelves(lower, String, { match: { isLost: { $ne: true } } });
    for (const code of ['a', 'b', 'c', '5']) await add('Shelf', { name: code, code });
    for (const book of [{ code: 'a' }, { code: 'B' }, { code: 'c', isLost: true }, { code: 5 }])
      await add('Book', book);
    expect(await filled()).toEqual(['a', 'a']);
  });

  it('takes no stored value for an operator or a pattern', async () => {
    const { add, filled } = await serveShelves({}, {});
    for (const code of ['a', 'b']) await add('Shelf', { name: code, code });
    for (const code of ['a', /b/, { $ne: null }]) await add('Book', { code });
    expect(await filled()).toEqual(['a', 'a']);
  });

  it('does not tell of a foreign field that the viewer cannot read', async () => {
    const { add, filled } = await serveShelves(String, PRIVATE);
    await add('Shelf', { name: 'a', code: 'a' });
    await add('Book', { code: 'a', user: ann.id });
    expect([await filled(ann), await filled(bob)]).toEqual([
      ['a', 'a'],
      ['', ''],
    ]);
  });

  it('does not tell of such a local field', async () => {
    const { as, source } = await serveShelves(PRIVATE, String);
    expect(await as(bob).outcome(source)).toBe('FORBIDDEN');
    expect(await as(bob).outcome(source.replace('where', 'as: owner, where'))).toBe('ok');
  });
});

it('gives a condition only to what leads to one resource, and only in the compact style', () => {
  const { user, post, comment } = magazineSchemas();
  const join = { ref: 'Comment', localField: '_id', foreignField: 'post' };
  post.add({
    kind: { type: String, enum: ['User', 'Post'] },
    either: { type: Schema.Types.ObjectId, refPath: 'kind' },
    grid: [[refTo('User')]],
    outside: refTo('Elsewhere'),
  });
  post.virtual('commentCount', { ...join, count: true });
  post.virtual('replies', { ...join, match: () => ({}) });
  const { fields } = generated({
    Schemas: [user, post, comment],
    styles: ['classic', 'compact'],
    readers: 'anyone',
  });
  const { user: author, comments, either, grid, outside, commentCount, replies } = fields('PostWhereInput')!;
  expect({ author, comments, either, grid, outside, commentCount, replies }).toEqual({
    author: 'UserWhereInput',
    comments: 'CommentWhereListInput',
    either: 'IDWhereInput',
    grid: 'IDWhereListListInput',
    outside: 'IDWhereInput',
  });
  expect(fields('MixedPostWhereInput')!.user).toBe('IDWhereInput');
});
