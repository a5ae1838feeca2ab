import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seed } from '../src/seed.js';
import { startExample, type Example } from './example-server.js';
import { codesOf } from './http-client.js';

let api: Example;
let trialToken: string;

beforeAll(async () => {
  // NODE_ENV=development is where Yoga would show errors unmasked.
  api = await startExample({
    seed: true,
    env: { NODE_ENV: 'development', NODE_OPTIONS: '--max-old-space-size=256' },
  });
  trialToken = /Bearer (\S+)/.exec(api.output())![1]!;
});
afterAll(() => api.stop());

/** Posts, their author, the author's posts and so on, `depth` fields deep. */
function roundTrips(depth: number, root = 'getAllMixedPostsWhole') {
  const fields = Array.from({ length: depth - 2 }, (_, level) => (level % 2 ? 'posts' : 'author'));
  return `{ ${root} { ${fields.reduceRight((inner, field) => `${field} { ${inner} }`, 'id')} } }`;
}

test("every MUST of graphql-http's audit passes", async () => {
  const musts = (await auditServer({ url: api.url })).filter(({ name }) => name.startsWith('MUST'));
  expect(musts.length).toBeGreaterThan(10);
  expect(musts.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([]);
});

test('it listens on loopback, is healthy, and leads from / to GraphiQL', async () => {
  expect(new URL(api.url).hostname).toBe('127.0.0.1');
  const health = await fetch(new URL('/health', api.url));
  expect([health.status, await health.json()]).toEqual([200, { status: 'ok' }]);
  const page = await fetch(new URL('/', api.url), { headers: { accept: 'text/html' } });
  expect([page.url, page.headers.get('content-type')]).toEqual([api.url, 'text/html']);
  expect(await page.text()).toContain('mutation SignIn');
});

test('a database that has authors is not seeded again', async () => {
  const before = await api.value('{ getMixedPostsCount }');
  expect(await seed(api.databaseUri)).toBe(false);
  expect(await api.value('{ getMixedPostsCount }')).toBe(before);
});

test('an unexpected error is logged, and masked for the client', async () => {
  const connection = await mongoose.createConnection(api.databaseUri).asPromise();
  // No write through mongoose could store this, and the sign-in resolver trips over it.
  await connection.collection('authors').insertOne({ name: 'damaged', email: 'damaged@example.com' });
  await connection.close();
  const { errors } = await api.request(
    'mutation { signIn(email: "damaged@example.com", password: "x") { token } }',
  );
  expect(errors?.map(({ message, extensions }) => ({ message, extensions }))).toEqual([
    { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
  ]);
  await expect.poll(api.output).toContain('TypeError');
});

describe('bounds', () => {
  test('a body over 1 MB is refused, with or without its length', async () => {
    const post = async (padding: number, chunked: boolean) => {
      const text = JSON.stringify({ query: '{ __typename }', variables: { padding: 'x'.repeat(padding) } });
      const body = chunked ? new Blob([text]).stream() : text;
      const headers = { 'content-type': 'application/json', connection: 'close' };
      const request = { method: 'POST', headers, body, duplex: 'half' };
      return (await fetch(api.url, request)).status;
    };
    for (const chunked of [false, true]) {
      expect([await post(999_000, chunked), await post(1_000_000, chunked)]).toEqual([200, 413]);
    }
  });

  test('twelve levels are served and thirteen are not, through fragments too', async () => {
    const root = 'getIdMixedPostsWhole(id: "000000000000000000000000")';
    expect(await api.value(roundTrips(12, root))).toBeNull();
    for (const query of [
      roundTrips(13, root),
      `{ ...Deep } fragment Deep on Query ${roundTrips(13, root)}`,
    ]) {
      expect((await api.request(query)).errors).toMatchObject([
        {
          message: 'The query is 13 levels deep, and the limit is 12.',
          extensions: { code: 'LIMIT_EXCEEDED' },
        },
      ]);
    }
  });

  test('introspection gets through', async () => {
    expect((await api.value(getIntrospectionQuery())).queryType.name).toBe('Query');
  });

  test('fragments that multiply, a cycle of them and an endless query are refused', async () => {
    const doubling = Array.from(
      { length: 40 },
      (_, n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`,
    );
    const multiplied = await api.request(
      `{ ...F0 } ${doubling.join(' ')} fragment F40 on Query { __typename }`,
    );
    expect(codesOf(multiplied)).toEqual(['LIMIT_EXCEEDED']);
    expect(codesOf(await api.request('{ ...A } fragment A on Query { ...A }'))).toEqual([
      'GRAPHQL_VALIDATION_FAILED',
    ]);
    expect((await api.request(`{ ${'__typename '.repeat(20_000)} }`)).errors?.[0]?.message).toMatch(
      /15000 tokens/,
    );
  });

  test('a query that would give billions of documents is refused within 256 MB', async () => {
    const datas = Array.from({ length: 100 }, (_, n) => ({ title: `${n}`, body: 'x', status: 'published' }));
    await api.value(
      'mutation ($datas: [CreatePostInput!]!) { createPosts(datas: $datas) { id } }',
      { datas },
      trialToken,
    );
    // The second run of each finds its document cached; the replaced resolver has no plan.
    for (const root of ['getAllMixedPostsWhole', 'getMixedPostsWhole'].flatMap((name) => [name, name])) {
      expect(new Set(codesOf(await api.request(roundTrips(12, root))))).toEqual(new Set(['LIMIT_EXCEEDED']));
    }
    expect(await api.value('{ getMixedPostsCount }')).toBeGreaterThan(100);
  });
});

test.each<[string, object?]>([
  [
    '{ getAllMixedPostsWhole { status createdAt tags author { __typename name profile { city } } comments { body } } }',
  ],
  ['{ a: getMixedPostsWhole { t: title author { posts(limit: 1, sort: "title") { title } } } }'],
  [
    'query ($n: Int!) { getPaginatedMixedPostsWhole(pagination: { page: 1, limit: $n }) { count data { id } } }',
    { n: 2 },
  ],
  [
    'query ($n: Int!) { getPaginatedMixedPostsWhole(pagination: { page: 1, limit: $n }) { count } }',
    { n: 0 },
  ],
  ['query ($id: ID!) { getIdMixedPostsWhole(id: $id) { id } }', { id: {} }],
  ['query ($t: String) { getFilteredMixedPostsCount(where: { title: { startsWith: $t } }) }', { t: 'A' }],
  ['query ($t: String) { getFilteredMixedPostsCount(where: { title: { eq: $t } }) }'],
  ['query ($t: String) { getFilteredMixedPostsCount(filter: { tags: $t }) }', { t: 'baking' }],
  [
    'query ($w: MixedPostWhereInput) { getFilteredMixedPostsCount(where: $w) }',
    { w: { not: { title: { eq: '1' } } } },
  ],
  ['{ getSelfPostsCount }'],
])('a repeated query, whose document is cached, gets the same answer: %s', async (query, variables) => {
  const first = await api.request(query, variables);
  expect(codesOf(first) ?? []).not.toContain('GRAPHQL_VALIDATION_FAILED');
  // As text, so that the order of the fields counts.
  expect(JSON.stringify((await api.request(query, variables)).data)).toBe(JSON.stringify(first.data));
  expect(await api.request(query, variables)).toEqual(first);
});
