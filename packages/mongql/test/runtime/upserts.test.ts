import { describe, expect, it } from 'vitest';
import type { SchemaConfig } from '../../src/index.js';
import { admin, ann, bob, databaseForPeople } from '../support/people.js';
import { TOPOLOGIES, newId, refTo, resource, serve as serveAlone } from '../support/serve.js';

const serve = databaseForPeople();

const slug = { type: String, unique: true, sparse: true, lowercase: true };
const post = (paths: object = {}, config: SchemaConfig = {}) =>
  resource('post', { title: String, slug, user: refTo('User'), ...paths }, config);
const upsert = (by: string, data = 'title: "a"', selection = 'id') =>
  `mutation { postUpsert(by: { ${by} }, data: { ${data} }) { ${selection} } }`;

it("creates with the key's values and then updates, each with its own hooks and `authorize`", async () => {
  const seen: string[] = [];
  const authorize: SchemaConfig['authorize'] = ({ action }) => seen.push(action) > 0;
  const schema = post({ kind: { type: String, immutable: true }, body: String }, { authorize });
  for (const hook of ['precreate', 'postcreate', 'preupdate', 'postupdate'])
    schema.static(hook, (data: { kind?: string }) => void seen.push(`${hook} ${data.kind}`));
  const { as, collection } = await serve({ Schemas: [schema] });
  const { id } = await as(ann).value(upsert('slug: "One"', 'title: "a", body: "text", kind: "first"'));
  expect(await as(ann).value(upsert('slug: "ONE"', 'title: "b", kind: "second"'))).toEqual({ id });
  expect(await collection('Post').find().toArray()).toMatchObject([
    { slug: 'one', title: 'b', body: 'text', kind: 'first', user: ann.id },
  ]);
  expect(seen.join()).toBe(
    'create,precreate first,postcreate first,update,preupdate undefined,postupdate undefined',
  );
});

it('refuses bad input by its path, and a key that the writer could not set as missing', async () => {
  const schema = post({
    title: { type: String, required: true },
    code: { ...slug, mongql: { writable: false } },
    badge: { ...slug, mongql: { writers: ['admin'] } },
    rank: { type: Number, mongql: { writers: ['admin'] } },
    links: [{ url: String }],
  });
  const { as, collection } = await serve({ Schemas: [schema] });
  for (const [by, data, outcome] of [
    ['slug: "a"', '', 'BAD_USER_INPUT title'],
    ['slug: "a"', 'title: "t", slug: "b"', 'BAD_USER_INPUT slug'],
    ['slug: "a"', `title: "t", links: [{ id: "${String(newId())}" }]`, 'BAD_USER_INPUT links.id'],
    ['slug: "a"', 'title: "t", rank: 1', 'FORBIDDEN rank'],
    [`id: "${String(newId())}"`, undefined, 'NOT_FOUND'],
    ['code: "a"', undefined, 'NOT_FOUND'],
    ['badge: "a"', undefined, 'NOT_FOUND'],
  ])
    expect(await as(ann).outcome(upsert(by!, data))).toBe(outcome);
  expect(await as(undefined).outcome(upsert('slug: "a"'))).toBe('UNAUTHENTICATED');
  expect(await collection('Post').countDocuments()).toBe(0);
  expect(await as(admin).outcome(upsert('badge: "a"'))).toBe('ok');
});

it('does not let a role find documents by a key that it cannot read', async () => {
  const schema = post(
    { code: { ...slug, mongql: { readers: ['owner'] } }, isOpen: Boolean, editors: [refTo('User')] },
    { roles: { editor: { listedIn: 'editors', can: ['update'] }, reader: { where: { isOpen: true } } } },
  );
  const { as, add, collection } = await serve({ Schemas: [schema] });
  await add('Post', { code: 'secret', slug: 'one', user: ann.id, editors: [bob.id] });
  await add('Post', { slug: 'two', isOpen: true, user: ann.id });
  const [right, wrong] = [upsert('code: "secret"'), upsert('code: "other"')];
  expect(await as(bob).error(right)).toEqual(await as(bob).error(wrong));
  expect(await as(bob).outcome(upsert('slug: "one"'))).toBe('ok');
  expect(await as(bob).outcome(upsert('slug: "two"'))).toBe('FORBIDDEN');
  expect(await collection('Post').countDocuments()).toBe(2);
});

it('takes the owner in a key only as the viewer, and checks a reference in it', async () => {
  const vote = resource('vote', {
    post: refTo('Post'),
    score: Number,
    user: refTo('User'),
  });
  vote.index({ user: 1, post: 1 }, { unique: true });
  const { as, add, collection } = await serve({ Schemas: [post({}, { readers: 'signedIn' }), vote] });
  const target = await add('Post', { user: ann.id });
  const cast = (user: unknown, id: unknown, score: number) =>
    `mutation { voteUpsert(by: { user_post: { user: "${String(user)}", post: "${String(id)}" } }, data: { score: ${score} }) { id } }`;
  for (const [who, score] of [
    [ann, 1],
    [bob, 2],
    [ann, 3],
  ] as const)
    await as(who).value(cast(who.id, target, score));
  expect(await as(bob).outcome(cast(ann.id, target, 9))).toBe('NOT_FOUND');
  expect(await as(bob).outcome(cast(bob.id, newId(), 9))).toBe('BAD_USER_INPUT post');
  expect(await collection('Vote').find().toArray()).toMatchObject([
    { user: ann.id, post: target, score: 3 },
    { user: bob.id, post: target, score: 2 },
  ]);
});

it('creates when the document is deleted between its read and its update', async () => {
  const schema = post();
  schema.static('preupdate', () => collection('Post').deleteMany({}));
  const { as, add, collection } = await serve({ Schemas: [schema] });
  await add('Post', { slug: 'one', user: ann.id });
  expect(await as(ann).outcome(upsert('slug: "one"'))).toBe('ok');
  expect(await collection('Post').find().toArray()).toMatchObject([{ slug: 'one', title: 'a' }]);
});

describe.each(TOPOLOGIES)('on a %s', (topology) => {
  it("gives concurrent upserts one document, and someone else's key a conflict", async () => {
    const api = await serveAlone({ Schemas: [post()], styles: ['compact'], readers: 'private' }, topology);
    const all = await Promise.all(Array.from({ length: 8 }, () => api.value(upsert('slug: "one"'), ann.id)));
    expect(await api.error(upsert('slug: "one"', 'title: "b"'), bob.id)).toMatchObject({
      code: 'CONFLICT',
      fields: [{ path: 'slug' }],
    });
    const stored = await api.collection('Post').find().toArray();
    expect(stored).toMatchObject([{ title: 'a', user: ann.id }]);
    expect(all).toEqual(Array(8).fill({ id: String(stored[0]!._id) }));
  });
});
