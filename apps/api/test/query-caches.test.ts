import { parse } from 'graphql';
import { createSchema } from 'graphql-yoga';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BoundedCache } from '../src/server/bounded-cache.js';
import { bytesHeldBy } from '../src/server/document-cache.js';
import { createGraphqlHandler } from '../src/server/graphql-handler.js';
import { startExample } from './example-server.js';

const repeat = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');
const megabyte = 'x'.repeat(990_000);

describe('a bounded cache', () => {
  const keptOf = (cache: BoundedCache<string, string>, keys: string) =>
    [...keys].filter((key) => cache.get(key)).join('');
  function full() {
    const cache = new BoundedCache<string, string>(100);
    for (const key of 'abcdefghij') cache.set(key, key, 10);
    return cache;
  }

  test('drops as many of the least recently used as it must', () => {
    const cache = full();
    cache.get('a');
    cache.set('k', 'k', 25);
    expect(keptOf(cache, 'abcdefghijk')).toBe('aefghijk');
  });

  test('counts a key that is set again once, and lets no large value push the others out', () => {
    const cache = full();
    cache.set('j', 'again', 10);
    cache.set('k', 'k', 26);
    expect(keptOf(cache, 'abcdefghijk')).toBe('abcdefghij');
  });
});

test('a document weighs more for its comments, and for fragments that multiply', () => {
  const weigh = (source: string) => bytesHeldBy(parse(source));
  expect(weigh(`{ a } ${'#\n'.repeat(1000)}`)).toBeGreaterThan(10 * weigh(`{ a } #${'x'.repeat(2000)}`));
  const spreading = (name: string) =>
    `{ ${repeat(40, (n) => `a${n} { ...${name} }`)} } fragment Wide on T { ${repeat(40, (n) => `b${n}`)} } fragment Slim on T { b }`;
  expect(weigh(spreading('Wide'))).toBeGreaterThan(3 * weigh(spreading('Slim')));
});

test('a query that is in use stays parsed and compiled, and one that is not gives way', async () => {
  const operations: unknown[] = [];
  const executor = (_parent: unknown, _args: unknown, _context: unknown, info: { operation: unknown }) => {
    operations.push(info.operation);
    return new Error().stack?.includes('graphql-jit') ? 'compiled' : 'usual';
  };
  const schema = createSchema({
    typeDefs: 'type Query { executor: String }',
    resolvers: { Query: { executor } },
  });
  const handler = createGraphqlHandler({ schema, context: () => Promise.resolve({}), graphiql: false });
  const send = async (query: string) => {
    const response = await (handler as unknown as { fetch: typeof fetch }).fetch('/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query }),
    });
    return { ...JSON.parse(await response.text()).data, operation: operations.at(-1) };
  };

  const [used, unused] = ['{ executor }', '{ executor } # once'];
  const before = { used: await send(used), unused: await send(unused) };
  for (let n = 0; n < 40; n++) {
    await send(`{ executor } # ${n} ${megabyte}`);
    await send(used);
  }
  const now = await send(used);
  expect(now.executor).toBe('compiled');
  expect(now.operation).toBe(before.used.operation);
  expect((await send(unused)).operation).not.toBe(before.unused.operation);
});

// Were they all kept, the queries of each row would take more than the heap.
test.each<[string, number, (n: number) => string]>([
  ['long', 250, (n) => `{ __typename } # ${n} ${megabyte}`],
  ['long and wrong', 250, (n) => `{ ${n} } # ${megabyte}`],
  ['full of comments', 10, (n) => `{ a${n}: __typename } ${'#\n'.repeat(320_000)}`],
  [
    'short, but large when compiled',
    // Each is sent twice.
    2 * 24,
    (n) =>
      `{ ${repeat(40, (root) => `a${root}_${n >> 1}: getIdMixedPostsWhole(id: "0") { ...Wide }`)} }
      fragment Wide on MixedPostObject { ${repeat(45, (field) => `b${field}: title`)} }`,
  ],
])('a server with a small heap outlives many queries that are %s', async (_kind, count, query) => {
  const api = await startExample({ env: { NODE_OPTIONS: '--max-old-space-size=224' } });
  onTestFinished(async () => void (await api.stop()));
  for (let n = 0; n < count; n++) await api.request(query(n));
  expect(await api.value('{ getMixedPostsCount }')).toBe(0);
});
