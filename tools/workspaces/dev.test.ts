import { execFileSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { httpClient } from '../../apps/api/test/http-client.js';
import { onPath } from '../../packages/mongql/src/workspace/database/find-mongod.js';
import { ReleasedWorkspace } from '../../packages/mongql/test/release/released-workspace.js';
import { repositoryMongod } from '../database/find-mongod.js';
import { UserWorkspace } from '../e2e/user-workspace.js';
import { DevProcess, eventually } from './dev-process.js';
import { createSmallWorkspace, POST } from './small-workspace.js';

const MAIN = 'apps/api/src/main.ts';
const CLI = [process.execPath, 'node_modules/.bin/mongql', 'dev', 'api'];
const NX = ['node_modules/.bin/nx', 'run', 'api:dev'];
const STAYS = 'The last good server is still serving';

const newFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'mongql dev ')));
const workspace = new UserWorkspace(newFolder());
const binary = await repositoryMongod();
const localDatabase = { MONGOMS_SYSTEM_BINARY: binary };
const sharedDatabase = () => ({ MONGODB_URI: `${inject('standaloneUri')}dev-${randomUUID()}` });

beforeAll(async () => {
  await createSmallWorkspace(workspace);
  workspace.write({
    'shared/word.ts': "export const word = 'first';",
    [`${POST}.graphql`]: 'extend type Query { word: String }\ntype Subscription { words: String }',
    [`${POST}.resolvers.ts`]: `import { word } from '../../../../shared/word.js';
      async function* subscribe() {
        for (;;) {
          yield { words: word };
          await new Promise((resolve) => setTimeout(resolve, 100));
        }
      }
      export default { Query: { word: () => word }, Subscription: { words: { subscribe } } };`,
  });
  await workspace.commit();
});

afterAll(() => rmSync(workspace.root, { recursive: true, force: true }));

const tokenOf = ({ output }: DevProcess) => /Bearer (\S+)/.exec(output)?.[1];
const titles = async (url: string) =>
  ((await httpClient(url).value('{ posts { nodes { title } } }')) as { nodes: unknown }).nodes;

/** Subscribes over both transports. Only the WebSocket client connects again by itself. */
async function subscribe(url: string, token?: string) {
  const query = 'subscription { words }';
  const authorization = `Bearer ${token}`;
  const seen = { socket: '', events: '', isCut: false };
  const client = createClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    connectionParams: { authorization },
    retryWait: () => Promise.resolve(),
  });
  const record = (result: unknown) => void (seen.socket += JSON.stringify(result));
  const stop = client.subscribe({ query }, { next: record, error: record, complete: () => undefined });
  const { body } = await fetch(`${url}?query=${query}`, {
    headers: { accept: 'text/event-stream', authorization },
  });
  void body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void (seen.events += text) }))
    .catch(() => (seen.isCut = true));
  return { seen, stop };
}

test('under Nx each edit is served, an error leaves the last good server, and the data is kept', async () => {
  const dev = new DevProcess(workspace.root, NX, localDatabase);
  const url = await dev.serves();
  const api = httpClient(url);
  const token = tokenOf(dev);
  const word = () => api.value('{ word }', {}, token);
  await api.value('mutation { createPost(data: { title: "Kept" }) { id } }', {}, token);

  // A file outside any project, with subscribers and a stream of requests under way.
  const { seen, stop } = await subscribe(url, token);
  await eventually(() =>
    expect([seen.socket, seen.events].every((text) => text.includes('first'))).toBe(true),
  );
  workspace.replace('shared/word.ts', 'first', 'second');
  while ((await word()) === 'first');
  expect(await word()).toBe('second');
  await eventually(() => expect([seen.socket.includes('second'), seen.isCut]).toEqual([true, true]));
  expect(seen.events).not.toContain('complete');
  stop();

  await dev.serves(() => workspace.replace(`${POST}.schema.ts`, 'title:', 'summary: String, title:'));
  expect(await api.value('{ posts { nodes { summary } } }')).toEqual({ nodes: [{ summary: null }] });
  expect(workspace.read('apps/api/src/generated/schema.graphql')).toContain('summary: String');

  await dev.serves(() => workspace.replace('mongql.config.ts', "['classic', 'compact']", "['compact']"));
  expect((await api.request('{ getSelfPostsWhole { id } }')).errors?.[0]?.message).toContain(
    'Cannot query field',
  );

  const faults = [
    [`${POST}.schema.ts`, 'const = ;', 'post.schema.ts:1'],
    [MAIN, "import './missing.js';", 'Could not resolve "./missing.js"'],
    [MAIN, "throw new Error('Crashed');", 'Error: Crashed\\s+at .*src/main.ts:1'],
  ] as const;
  for (const [file, fault, message] of faults) {
    const good = workspace.read(file);
    await dev.after(
      () => workspace.write({ [file]: `${fault}\n${good}` }),
      new RegExp(`${message}[^]*${STAYS}`),
    );
    expect(await word()).toBe('second');
    expect(await dev.serves(() => workspace.write({ [file]: good }))).toBe(url);
  }

  expect(await dev.leavesNothing(() => dev.pressCtrlC())).toMatch(/mongod[^]*launch\.mjs/);
  expect(await workspace.run('git status --short --untracked-files=all')).not.toMatch(/\.data|mongql-dev/);

  const again = new DevProcess(workspace.root, CLI, localDatabase);
  expect(await titles(await again.serves())).toEqual([{ title: 'Kept' }]);
  const twin = new DevProcess(workspace.root, CLI, localDatabase);
  expect([await twin.exited, twin.output]).toEqual([1, expect.stringContaining('Another mongod is using')]);

  // Even with no chance to clean up, it lets the database shut down cleanly, which empties the lock file.
  await again.leavesNothing(() => process.kill(again.pid, 'SIGKILL'));
  expect(workspace.read('.data/mongql/api/mongod.lock')).toBe('');
});

test.each([
  ['SIGTERM', 'the command', CLI],
  ['SIGHUP', 'the command', CLI],
  ['SIGKILL', 'npx', ['npx', 'mongql', 'dev', 'api']],
  ['SIGTERM', 'Nx', NX],
  ['SIGKILL', 'Nx', NX],
] as const)('%s to %s leaves no process behind', async (signal, _, command) => {
  const dev = new DevProcess(workspace.root, command, sharedDatabase());
  await dev.serves();
  expect(await dev.leavesNothing(() => process.kill(dev.pid, signal))).toContain('launch.mjs');
  if (command === CLI) expect(await dev.exited).toBe(0);
});

test('an app that the release scaffolded follows edits, past a server that hangs or dies', async () => {
  const released = new ReleasedWorkspace();
  onTestFinished(() => released.remove());
  const files = new UserWorkspace(released.root);
  const good = files.read(MAIN);
  files.write({ [MAIN]: `console.log('Hanging'); for (;;);\n${good}` });
  const dev = new DevProcess(released.root, CLI.with(1, 'node_modules/mongql/bin/mongql.js'), {
    ...sharedDatabase(),
    HOST: 'localhost',
  });
  await dev.after(() => undefined, /Hanging/);
  const url = await dev.serves(() =>
    files.write({ [MAIN]: `console.log('Process', String(process.pid), process.env.HOST);\n${good}` }),
  );

  // By HOST the app decides whether to hand out a token, so it must see the one that the front listens on.
  expect(dev.output).toMatch(/Process \d+ localhost/);

  process.kill(Number(/Process (\d+)/.exec(dev.output)?.[1]), 'SIGKILL');
  await dev.after(() => undefined, /The server stopped \(SIGKILL\)\. Waiting for an edit/);
  expect((await fetch(url)).status).toBe(503);

  await dev.serves(() => files.replace(`${POST}.schema.ts`, 'title:', 'summary: String, title:'));
  expect(await httpClient(url).value('{ getSelfPostsWhole { summary } }', {}, tokenOf(dev))).toEqual([]);
});

test("with no mongod, it fetches MongoDB's own download once, or says what to install", async () => {
  const machine = new UserWorkspace(newFolder());
  onTestFinished(() => rmSync(machine.root, { recursive: true }));
  machine.write({ 'mongodb/bin/mongod': `#!/bin/sh\nexec '${binary}' "$@"\n`, 'bin/.keep': '' });
  chmodSync(join(machine.root, 'mongodb/bin/mongod'), 0o755);
  for (const program of ['node', 'npm', 'sh'])
    symlinkSync(onPath(program), join(machine.root, 'bin', program));
  const archive = execFileSync('tar', ['-cz', 'mongodb'], { cwd: machine.root });

  // Stands in for MongoDB's server.
  let isUp = false;
  const mirror = createServer(({ url }, response) => {
    const body = url?.endsWith('.md5')
      ? `${createHash('md5').update(archive).digest('hex')}  mongodb.tgz`
      : archive;
    response.writeHead(isUp ? 200 : 404, { 'content-length': body.length }).end(body);
  }).listen(0, '127.0.0.1');
  await once(mirror, 'listening');
  onTestFinished(() => void mirror.close());
  const env = {
    PATH: join(machine.root, 'bin'),
    XDG_CACHE_HOME: machine.root,
    MONGOMS_SYSTEM_BINARY: '',
    MONGOMS_USE_HTTP: 'true',
    MONGOMS_DOWNLOAD_URL: `http://127.0.0.1:${(mirror.address() as AddressInfo).port}/mongodb-linux-x86_64-ubuntu2204-8.0.23.tgz`,
  };

  const failed = new DevProcess(workspace.root, CLI, env);
  expect(await failed.exited).toBe(1);
  expect(failed.output).toMatch(
    /Fetching mongodb-memory-server-core[^]*404[^]*Install MongoDB 6\.0 or later/,
  );
  const [cache = ''] = readdirSync(join(machine.root, 'mongql'));
  expect(readdirSync(join(machine.root, 'mongql', cache))).toEqual(['downloader']);

  for (const isFirst of [true, false]) {
    isUp = isFirst;
    const dev = new DevProcess(workspace.root, CLI, env);
    await dev.after(() => undefined, /Database mongodb:/);
    expect(dev.output.includes('Fetching MongoDB')).toBe(isFirst);
    await dev.leavesNothing(() => dev.pressCtrlC());
  }
});
