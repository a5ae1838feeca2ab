import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { createClient } from 'graphql-ws';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import type { Cors } from '../../src/server/index.js';
import { codesOf, openSocket, post } from './clients.js';
import { captureLog, fakeIntervals, startServer, until } from './start-server.js';

const ticks = 'subscription { ticks { n } }';

async function viewerOn(...args: Parameters<typeof openSocket>) {
  const { subscribe, next } = await openSocket(...args);
  subscribe('1', '{ viewer }');
  return (await next()).data.viewer;
}

test("graphql-ws's own client queries, mutates and subscribes", async () => {
  const { url, tick, state } = await startServer();
  const connectionParams = { authorization: 'ann' };
  const client = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket, connectionParams });
  onTestFinished(() => client.dispose());
  const events = client.iterate({ query: ticks });
  const first = async (query: string) => (await client.iterate({ query }).next()).value;
  expect(await first('{ viewer }')).toEqual({ data: { viewer: 'ann' } });
  expect(await first('mutation { bump }')).toEqual({ data: { bump: 1 } });
  await until(() => state.open === 1);
  tick(7);
  expect((await events.next()).value).toEqual({ data: { ticks: { n: 7 } } });
  await events.return?.();
  await until(() => state.open === 0);
});

test("the token is the first message's, else the upgrade's", async () => {
  const { url } = await startServer();
  const headers = { authorization: 'bob' };
  expect(await viewerOn(url, { Authorization: 'ann' }, { headers })).toBe('ann');
  expect(await viewerOn(url, { cookie: 'ann' }, { headers })).toBe('bob');
  expect(await viewerOn(url, { cookie: 'ann' })).toBeNull();
});

test.each([7, { a: 1 }, 'a\r\nb'])('the token %j closes the socket', async (authorization) => {
  const { url } = await startServer();
  expect(await (await openSocket(url, { authorization })).closed).toBe(4403);
});

describe('a page of another site', () => {
  const origin = 'https://other.example';
  const headers = { cookie: 'ann', origin };

  test.each<[Cors, string | null]>([
    [{ origin: '*' }, null],
    [{ origin }, null],
    [{ origin: ['https://app.example', origin], credentials: true }, 'ann'],
  ])('with cors %j and a cookie is the viewer %s, and can send a token', async (cors, viewer) => {
    const { url } = await startServer({ cors });
    expect(await viewerOn(url, {}, { headers })).toBe(viewer);
    expect(await viewerOn(url, {}, { headers: { origin, authorization: 'Basic eA==' } })).toBe(
      viewer && 'Basic eA==',
    );
    expect(await viewerOn(url, { authorization: 'bob' }, { headers })).toBe('bob');
  });

  test.each<Cors | false>([false, { origin: [] }, { origin: 'https://app.example', credentials: true }])(
    "with cors %j is refused, unlike the server's own",
    async (cors) => {
      const { url } = await startServer({ cors });
      await expect(openSocket(url, {}, { headers })).rejects.toThrow('403');
      await expect(openSocket(url, {}, { headers: { origin: 'null' } })).rejects.toThrow('403');
      expect(await viewerOn(url, {}, { headers: { ...headers, origin: new URL(url).origin } })).toBe('ann');
    },
  );
});

test('a message over the bound closes the socket and frees its subscriptions', async () => {
  const { url, state } = await startServer({ bounds: { bodyBytes: 200 } });
  const { subscribe, closed } = await openSocket(url);
  subscribe('1', ticks);
  await until(() => state.open === 1);
  subscribe('2', `{ viewer } # ${'x'.repeat(200)}`);
  expect([await closed, state.open]).toEqual([1009, 0]);
});

test('a socket has so many operations, and each that ends makes room', async () => {
  captureLog();
  const { url, state } = await startServer({ bounds: { operationsPerSocket: 2 } });
  const { subscribe, send, next } = await openSocket(url);
  for (const query of ['{ nothing }', 'subscription { broken }', '{']) {
    subscribe(query, query);
    expect(await next()).toHaveProperty('errors');
  }
  for (const id of 'abc') subscribe(id, ticks);
  expect(codesOf(await next())).toEqual(['LIMIT_EXCEEDED']);
  await until(() => state.pulled === 2);
  send({ type: 'complete', id: 'a' });
  subscribe('d', '{ viewer }');
  expect([await next(), state.open]).toEqual([{ data: { viewer: null } }, 1]);
});

test('an operation that was called off counts while it is pending, and is then freed', async () => {
  const { url, state, hold } = await startServer({ bounds: { operationsPerSocket: 2 } });
  const release = hold();
  const { subscribe, send, next } = await openSocket(url);
  for (const id of 'ab') {
    subscribe(id, ticks);
    send({ type: 'complete', id });
  }
  subscribe('c', ticks);
  expect(codesOf(await next())).toEqual(['LIMIT_EXCEEDED']);
  release();
  await until(() => state.returned === 2);
  subscribe('d', '{ viewer }');
  expect(await next()).toHaveProperty('data');
});

test('a client that takes no answers is not read from until it does', async () => {
  let operations = 0;
  const { url } = await startServer({ plugins: [{ onExecute: () => void operations++ }] });
  const { socket, send, receive } = await openSocket(url);
  socket.pause();
  const query = `query ($t: String) { ${[...'abcdefghij'].map((name) => `${name}: echo(text: $t)`).join(' ')} }`;
  const payload = { query, variables: { t: 'x'.repeat(70_000) } };
  for (let id = 0; id < 60; id++) {
    send({ type: 'subscribe', id: `${id}`, payload });
    await post(url, '{ nothing }');
  }
  expect(operations).toBeLessThan(50);
  socket.resume();
  for (let completed = 0; completed < 60;) if ((await receive()).type === 'complete') completed++;
  expect(operations).toBe(60);
});

test('a peer that answers no ping is dropped', async () => {
  fakeIntervals();
  const { url, state } = await startServer();
  const { subscribe, closed } = await openSocket(url, {}, { autoPong: false });
  subscribe('1', ticks);
  await until(() => state.open === 1);
  vi.advanceTimersByTime(24_000);
  expect(await closed).toBe(1006);
  await until(() => state.open === 0);
});

test('closing says that the server is going away', async () => {
  const { url, close } = await startServer();
  const { closed } = await openSocket(url);
  await close();
  expect(await closed).toBe(1001);
});

test('what is not graphql-ws is turned away', async () => {
  const { url } = await startServer();
  await expect(openSocket(url.replace('graphql', 'other'))).rejects.toThrow('404');
  expect((await once(new WebSocket(url.replace('http', 'ws')), 'close'))[0]).toBe(4406);
  const { socket, closed } = await openSocket(url);
  socket.send('nonsense');
  expect(await closed).toBe(4400);
});

test('a request that offers HTTP/2 is served as it is', async () => {
  const { url } = await startServer();
  const headers = {
    'content-type': 'application/json',
    connection: 'Upgrade',
    upgrade: 'h2c',
    authorization: 'ann',
  };
  const outgoing = request(url, { method: 'POST', headers, agent: false }).end('{"query":"{ viewer }"}');
  const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
  expect(await json(response)).toEqual({ data: { viewer: 'ann' } });
});
