import { expect, it } from 'vitest';
import type { SchemaConfig } from '../../src/index.js';
import { admin, ann, bob, cy, databaseForPeople } from '../support/people.js';
import { TOPOLOGIES, refTo, resource, serve as serveAlone } from '../support/serve.js';

const serve = databaseForPeople();

const post = (config: SchemaConfig = {}) =>
  resource(
    'post',
    {
      title: String,
      likes: { type: Number, min: 0 },
      tags: [String],
      rank: { type: Number, mongql: { writers: ['owner'] } },
      budget: { type: Number, mongql: { readers: ['owner'] } },
      parent: refTo('Post'),
      editors: [refTo('User')],
      user: refTo('User'),
    },
    { readers: 'anyone', roles: { editor: { listedIn: 'editors', can: ['update'] } }, ...config },
  );

const liked = '{ likes: { gte: 0 } }';
const update = (where: string, more = 'data: { tags: ["x"] }', atMost = 9) =>
  `mutation { postUpdateMany(where: ${where}, atMost: ${atMost}, ${more}) { title } }`;
const remove = (where: string, atMost = 9) =>
  `mutation { postDeleteMany(where: ${where}, atMost: ${atMost}) { title } }`;
const titles = (found: { title: string }[]) => found.map(({ title }) => title).join();

/** Ann's own post, one of Bob's that she edits, and one of Bob's that she only reads. */
async function blog(schema = post()) {
  const api = await serve({ Schemas: [schema], limits: { batch: 10 } });
  await api.collection('Post').insertMany([
    { title: 'own', likes: 1, budget: 1, tags: ['a'], user: ann.id },
    { title: 'edited', likes: 1, budget: 1, user: bob.id, editors: [ann.id] },
    { title: 'read', likes: 1, budget: 1, user: bob.id },
  ]);
  return { ...api, all: () => api.collection('Post').find().toArray() };
}

it('reaches the documents where a role allows the action and all its fields', async () => {
  const { as, all } = await blog();
  const reached = async (source: string, who = ann) => titles(await as(who).value(source));
  expect(await reached(update(liked, 'edit: { likes: { inc: 1 } }', 2))).toBe('own,edited');
  expect(await reached(update(liked, 'edit: { rank: { inc: 1 } }', 1))).toBe('own');
  expect(await reached(update(liked, 'as: editor, data: { tags: [] }'))).toBe('edited');
  expect(await as(ann).outcome(update(liked, 'as: editor, data: { rank: 2 }'))).toBe('FORBIDDEN rank');
  expect(await reached(remove(liked), cy)).toBe('');
  expect(await as(undefined).outcome(remove(liked))).toBe('UNAUTHENTICATED');
  expect(await reached(remove(liked, 1))).toBe('own');
  expect(await all()).toMatchObject([{ likes: 2 }, { likes: 1 }]);
  expect(await reached(remove(liked), admin)).toBe('edited,read');
});

it('uses a field only where the viewer reads it on all that is in reach', async () => {
  const { as } = await blog();
  const budgeted = '{ budget: { eq: 1 } }';
  expect(await as(ann).outcome(update(budgeted))).toMatch('FORBIDDEN');
  expect(await as(admin).outcome(remove(budgeted))).toMatch('FORBIDDEN');
  expect(titles(await as(ann).value(update(budgeted, 'as: owner, data: {}')))).toBe('own');
  expect(titles(await as(ann).value(remove(budgeted)))).toBe('own');
});

it('refuses a condition with an empty part, and more matches than `atMost`', async () => {
  const { as, all } = await blog();
  const before = await all();
  const outcomes: Record<string, string> = {};
  for (const where of [
    '{}',
    '{ and: [] }',
    '{ or: [{}, { title: { eq: "x" } }] }',
    '{ not: { or: [] } }',
    '{ parent: {} }',
    '{ title: { contains: "" } }',
    '{ id: { nin: [] } }',
    '{ not: { id: { in: [] } } }',
    '{ likes: { gte: 0 }, not: { title: { in: [] } } }',
    '{ tags: { some: { startsWith: "" } } }',
    '{ tags: { some: { nin: [] } } }',
    '{ tags: { none: { in: [] } } }',
  ])
    outcomes[where] = await as(admin).outcome(update(where));
  expect(Object.entries(outcomes).filter(([, outcome]) => outcome !== 'BAD_USER_INPUT where')).toEqual([]);
  const unset = remove('{ likes: { gte: 0 }, title: $title }');
  const source = unset.replace('mutation', 'mutation ($title: StringWhereInput)');
  expect(await as(admin).error(source)).toMatchObject({ message: expect.stringMatching('was not given') });
  expect(await as(admin).outcome(remove(liked, 2))).toBe('LIMIT_EXCEEDED');
  expect(await as(ann).outcome(remove(liked, 11))).toBe('LIMIT_EXCEEDED');
  expect(await as(ann).outcome(remove(liked, 0))).toMatch('BAD_USER_INPUT');
  expect(await as(admin).value(remove('{ id: { in: [] } }'))).toEqual([]);
  expect(await all()).toEqual(before);
});

it('neither writes nor counts what a scope or middleware hides', async () => {
  const schema = post({ scope: { self: { title: { $ne: 'edited' } } } });
  schema.post('find', (found: { title?: string }[]) => {
    found.splice(0, found.length, ...found.filter(({ title }) => title !== 'own'));
  });
  const { as, all } = await blog(schema);
  expect(titles(await as(admin).value(remove(liked, 1)))).toBe('read');
  expect(await all()).toHaveLength(2);
});

it('passes over a document that has stopped matching on a standalone server', async () => {
  const schema = post();
  schema.static('predelete', () => collection('Post').updateOne({ title: 'edited' }, { $set: { likes: 5 } }));
  const { as, all, collection } = await blog(schema);
  expect(titles(await as(admin).value(remove('{ likes: { eq: 1 } }')))).toBe('own,read');
  expect(await all()).toMatchObject([{ title: 'edited' }]);
});

it.each(TOPOLOGIES)('writes all or nothing, with hooks and `authorize` for each (%s)', async (topology) => {
  const schema = post({ authorize: ({ document }) => document?.get('title') !== 'locked' });
  const seen: unknown[] = [];
  schema.static('postupdate', ({ likes }: { likes: number }) => void seen.push(likes));
  const api = await serveAlone({ Schemas: [schema], styles: ['compact'] }, topology);
  const posts = api.collection('Post');
  await posts.insertMany(
    ['a', 'b', 'locked'].map((title, index) => ({ title, likes: 2 - index, user: ann.id })),
  );
  const lower = (by: number) => update('{ likes: { gte: 1 } }', `edit: { likes: { inc: -${by} } }`);
  expect(await api.error(lower(2), ann.id)).toMatchObject({ fields: [{ path: 'likes' }], index: 1 });
  expect(await api.error(remove(liked), ann.id)).toMatchObject({ code: 'FORBIDDEN' });
  seen.length = 0;
  expect(titles(await api.value(lower(1), ann.id))).toBe('a,b');
  expect(seen).toEqual([1, 0]);
  expect(await posts.find().toArray()).toMatchObject([{ likes: 1 }, { likes: 0 }, { likes: 0 }]);
});
