import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startMongod, type Mongod } from '../../../tools/database/mongod.js';
import { startExample, type Example } from './example-server.js';

const patiently = { timeout: 40_000 };

describe.each([
  ['a replica set', true],
  ['a standalone server', false],
])('two servers on %s', (_name, replicaSet) => {
  let dataDirectory: string;
  let mongod: Mongod;
  let left: Example;
  let right: Example;
  let token: string;

  beforeAll(async () => {
    dataDirectory = await mkdtemp(join(tmpdir(), 'mongql-outage-'));
    mongod = await startMongod({ replicaSet, dataDirectory });
    const uri = new URL(mongod.uri('blog'));
    uri.searchParams.set('serverSelectionTimeoutMS', '1500');
    uri.searchParams.set('heartbeatFrequencyMS', '500');
    const env = { MONGODB_URI: uri.href };
    [left, right] = await Promise.all([startExample({ env }), startExample({ env })]);
    ({ token } = await left.signUp('writer'));
  });

  afterAll(async () => {
    await Promise.all([left.stop(), right.stop()]);
    await mongod.stop();
    await rm(dataDirectory, { recursive: true });
  });

  const health = async () => (await fetch(new URL('/health', left.url))).status;

  test('fail cleanly while it is away, recover, and lose no acknowledged write', async () => {
    const id = await left.createPost(token, { title: '0', body: '0' });
    const read = () =>
      right.value('query ($id: ID!) { getIdSelfPostsWhole(id: $id) { title body } }', { id }, token);
    const acknowledged = { title: 0, body: 0, comments: [] as string[] };
    const failures: string[] = [];
    let writing = true;

    // Each server counts up its own field of the one post, and adds comments.
    async function write(api: Example, field: 'title' | 'body') {
      for (let count = 1; writing && count < 5000; count++) {
        const update = await api.request(
          'mutation ($data: UpdatePostInput!) { updatePost(data: $data) { id } }',
          { data: { id, [field]: `${count}` } },
          token,
        );
        if (!update.errors) acknowledged[field] = count;
        const create = await api.request(
          'mutation ($id: ID!) { createComment(data: { post: $id, body: "Again" }) { id } }',
          { id },
          token,
        );
        if (!create.errors) acknowledged.comments.push(create.data.createComment.id);
        failures.push(...[update, create].flatMap(({ errors = [] }) => errors.map(({ message }) => message)));

        // The other server's updates must never put an older value back.
        const seen = await read().catch(() => undefined);
        if (seen) expect(Number(seen[field])).toBeGreaterThanOrEqual(acknowledged[field]);
        await delay(5);
      }
    }

    async function bothAdvance() {
      const { title, body } = acknowledged;
      await expect
        .poll(() => acknowledged.title > title + 15 && acknowledged.body > body + 15, patiently)
        .toBe(true);
    }

    async function disturb() {
      try {
        await bothAdvance();
        await mongod.stop();
        expect(await health()).toBe(503);
        await expect.poll(() => failures.length, patiently).toBeGreaterThan(0);
        await mongod.restart();
        await expect.poll(health, patiently).toBe(200);
        await bothAdvance();
      } finally {
        writing = false;
      }
    }

    await Promise.all([write(left, 'title'), write(right, 'body'), disturb()]);

    expect(new Set(failures)).toEqual(new Set(['Unexpected error.']));
    expect(await read()).toEqual({ title: `${acknowledged.title}`, body: `${acknowledged.body}` });
    const stored = await left.value('{ getSelfCommentsWhole { id } }', {}, token);
    expect(stored).toEqual(expect.arrayContaining(acknowledged.comments.map((id) => ({ id }))));
  });
});
