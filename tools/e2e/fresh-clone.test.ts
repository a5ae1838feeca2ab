import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { codesOf, httpClient } from '../../apps/api/test/http-client.js';
import { launchServer } from '../../apps/api/test/server-process.js';
import { repositoryRoot } from '../repository.js';

const run = promisify(execFile);
const env = { NX_DAEMON: 'false', npm_config_prefer_offline: 'true' };
const withAnInstall = { timeout: 600_000 };
let clone: string;

beforeAll(async () => {
  clone = await mkdtemp(join(tmpdir(), 'mongql clone '));
  const unignored = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const files = (await run('git', unignored, { cwd: repositoryRoot })).stdout.split('\0').filter(Boolean);
  for (const file of files.filter((name) => existsSync(join(repositoryRoot, name)))) {
    await cp(join(repositoryRoot, file), join(clone, file));
  }
  await run('git', ['init'], { cwd: clone });
});

afterAll(() => rm(clone, { recursive: true, force: true }));

async function npmStart() {
  const server = launchServer('npm', ['start'], env, clone);
  onTestFinished(async () => void (await server.stop()));
  return { ...server, ...httpClient(await server.url()) };
}

async function nx(...args: string[]) {
  await run(join(clone, 'node_modules/.bin/nx'), args, { cwd: clone, env: { ...process.env, ...env } });
}

test('a fresh clone starts, takes a new resource, and keeps authors apart', withAnInstall, async () => {
  const before = await npmStart();
  await expect.poll(before.output).toContain('curl');
  const { query } = JSON.parse(/-d '(.*)'/.exec(before.output())![1]!);
  expect(await before.value(query)).toHaveLength(4);
  const first = await before.signUp('first');
  await before.stop();
  // mongod empties its lock file when it shuts down cleanly.
  expect(await readFile(join(clone, '.data/mongodb/mongod.lock'), 'utf8')).toBe('');

  await nx('g', 'mongql:resource', 'user');
  await nx('run', 'api:mongql-generate');
  expect(await readFile(join(clone, 'apps/api/src/generated/schema.graphql'), 'utf8')).toContain(
    'SelfUserObject',
  );

  const api = await npmStart();
  expect(api.output()).not.toContain('Seeded');
  const second = await api.signUp('second');
  const user = await api.value('mutation { createUser(data: { name: "Mine" }) { id } }', {}, first.token);
  const post = await api.createPost(first.token, { title: 'Mine too' });

  for (const change of [
    `updateUser(data: { id: "${user.id}", name: "Taken" })`,
    `deleteUser(id: "${user.id}")`,
    `updatePost(data: { id: "${post}", title: "Taken" })`,
    `deletePost(id: "${post}")`,
  ]) {
    expect(codesOf(await api.request(`mutation { ${change} { id } }`, {}, second.token))).toEqual([
      'NOT_FOUND',
    ]);
  }

  const author = 'author { name ... on SelfAuthorObject { email } }';
  expect(
    await api.request(
      `{ getSelfUsersWhole { name } getSelfPostsWhole { title ${author} } }`,
      {},
      first.token,
    ),
  ).toEqual({
    data: {
      getSelfUsersWhole: [{ name: 'Mine' }],
      getSelfPostsWhole: [{ title: 'Mine too', author: { name: 'first', email: first.email } }],
    },
  });
  const seenBySecond = await api.value(
    `{ getIdOthersPostsWhole(id: "${post}") { ${author} } }`,
    {},
    second.token,
  );
  expect(seenBySecond).toEqual({ author: { name: 'first' } });
});
