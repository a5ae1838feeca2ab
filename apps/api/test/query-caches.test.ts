import { expect, onTestFinished, test } from 'vitest';
import { startExample } from './example-server.js';

const repeat = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');
const megabyte = 'x'.repeat(990_000);

// Were they all kept, the queries of each row would take more than the heap.
test.each<[string, number, (n: number) => string]>([
  ['long', 250, (n) => `{ __typename } # ${n} ${megabyte}`],
  ['long and wrong', 250, (n) => `{ ${n} } # ${megabyte}`],
  ['full of comments', 10, (n) => `{ a${n}: __typename } ${'#\n'.repeat(320_000)}`],
  [
    'short, but large when planned',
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
