import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { createServer, type AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import mongoose from 'mongoose';
import { expect, onTestFinished, test } from 'vitest';
import { launchExample, startExample } from './example-server.js';

/** The port of a server that hangs up on everyone. */
async function occupiedPort() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return (server.address() as AddressInfo).port;
}

async function refusal(env: NodeJS.ProcessEnv) {
  const server = launchExample(env);
  onTestFinished(async () => void (await server.stop()));
  expect(await server.exited).toBe(1);
  expect(server.output()).not.toMatch(/^\s+at /m);
  return server.output();
}

test('production does not start without a secret', async () => {
  expect(await refusal({ NODE_ENV: 'production' })).toMatch(/^TOKEN_SECRET must be set in production/);
});

test('a port in use is named', async () => {
  const port = await occupiedPort();
  expect(await refusal({ PORT: `${port}` })).toContain(`Port ${port} is in use.`);
});

test('no database is named, without its password', async () => {
  const host = `127.0.0.1:${await occupiedPort()}`;
  const output = await refusal({
    MONGODB_URI: `mongodb://me:hunter2@${host}/blog?serverSelectionTimeoutMS=200`,
  });
  expect(output).toContain(`Cannot connect to MongoDB at ${host}`);
  expect(output).not.toContain('hunter2');
});

test('production serves the API, with no GraphiQL and no trial token', async () => {
  const api = await startExample({ env: { NODE_ENV: 'production', TOKEN_SECRET: 'x'.repeat(32) } });
  onTestFinished(async () => void (await api.stop()));
  expect(await api.value('{ getMixedPostsCount }')).toBe(0);
  expect(await (await fetch(api.url, { headers: { accept: 'text/html' } })).text()).not.toContain('<html');
  expect(api.output()).toBe(`Serving ${api.url}\n`);
});

test('a damaged document in a list whose other items fail later does not end the server', async () => {
  const api = await startExample({ seed: true });
  onTestFinished(async () => void (await api.stop()));
  const connection = await mongoose.createConnection(api.databaseUri).asPromise();
  await connection.collection('posts').insertOne({ status: 'published' });
  await connection.close();

  const { errors } = await api.request('{ getMixedPostsWhole { title comments(limit: 0) { id } } }');
  expect(errors).toHaveLength(1);
  expect(await api.value('{ getMixedPostsCount }')).toBe(5);
});

test('SIGTERM lets a request under way finish, and takes no new ones', async () => {
  const api = await startExample();
  onTestFinished(async () => void (await api.stop('SIGKILL')));
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const slow = request(api.url, { method: 'POST', headers });
  await once(slow, 'continue');

  const exited = api.stop('SIGTERM');
  const health = () =>
    fetch(new URL('/health', api.url)).then(
      () => 'answered',
      () => 'refused',
    );
  await expect.poll(health, { timeout: 5000 }).toBe('refused');

  slow.end(JSON.stringify({ query: '{ getMixedPostsCount }' }));
  const [response] = (await once(slow, 'response')) as [IncomingMessage];
  expect(await json(response)).toEqual({ data: { getMixedPostsCount: 0 } });
  expect(await exited).toBe(0);
});
