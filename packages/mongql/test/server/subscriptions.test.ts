import mongoose from 'mongoose';
import { describe, expect, test, vi } from 'vitest';
import { apiError } from '../../src/index.js';
import { codesOf, post, transports } from './clients.js';
import { captureLog, fakeIntervals, startServer, until } from './start-server.js';

const masked = { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
const day = 86_400_000;

describe.each(Object.entries(transports))('over %s', (_name, subscribe) => {
  async function listenTo(fields: string, context?: () => object) {
    const server = await startServer(context && { context });
    const client = await subscribe(server.url, `subscription { ticks { ${fields} } }`, {
      authorization: 'ann',
    });
    await until(() => server.state.open === 1);
    async function tick(n = 1) {
      server.tick(n);
      return client.next();
    }
    /** In steps, with a round trip between them, so that the client answers each ping in time. */
    async function passHalfAMinute() {
      for (let step = 0; step < 3; step++) {
        await tick();
        await tick();
        await new Promise((resolve) => setTimeout(resolve, 5));
        await vi.advanceTimersByTimeAsync(10_000);
      }
    }
    return { server, client, tick, passHalfAMinute };
  }

  test('events come in order, for the viewer, until the source ends', async () => {
    const { server, client } = await listenTo('n viewer');
    for (const n of [1, 2, 3]) server.tick(n);
    server.end();
    for (const n of [1, 2, 3]) expect(await client.next()).toEqual({ data: { ticks: { n, viewer: 'ann' } } });
    expect(await client.next()).toBe('complete');
  });

  test("an event's unexpected error is masked and logged, an expected one is shown, and events go on", async () => {
    const log = captureLog();
    const { tick } = await listenTo('n broken refused');
    const { data, errors } = await tick();
    expect(data).toEqual({ ticks: { n: 1, broken: null, refused: null } });
    expect(errors).toEqual([
      { ...masked, path: ['ticks', 'broken'], locations: [{ line: 1, column: 26 }] },
      expect.objectContaining({ message: 'Not for you.', extensions: { code: 'FORBIDDEN' } }),
    ]);
    expect(log()).toContain('a secret');
    expect((await tick(2)).data.ticks.n).toBe(2);
  });

  test('a source that fails ends with a masked error', async () => {
    const log = captureLog();
    const { server, client } = await listenTo('n');
    server.fail();
    expect(await client.next()).toEqual({ errors: [masked] });
    expect(log()).toContain('a secret');
    expect(server.state.open).toBe(0);
  });

  test.each([
    ['subscription { broken }', 'INTERNAL_SERVER_ERROR'],
    ['subscription { refused }', 'FORBIDDEN'],
    ['subscription { nothing }', 'GRAPHQL_VALIDATION_FAILED'],
    ['subscription {', 'GRAPHQL_PARSE_FAILED'],
    ['subscription { ticks { nest { in { n } } } }', 'LIMIT_EXCEEDED'],
    ['subscription { ticks { a: n b: n c: n d: n e: n } }', 'LIMIT_EXCEEDED'],
    [`subscription { ticks { ${'n '.repeat(50)} } }`, 'GRAPHQL_PARSE_FAILED'],
  ])('%s is refused with %s', async (query, code) => {
    captureLog();
    const { url, state } = await startServer({ bounds: { depth: 3, selections: 5, tokens: 40 } });
    const answer = await (await subscribe(url, query)).next();
    expect(answer.errors.map((error: { extensions: object }) => error.extensions)).toEqual([{ code }]);
    expect(JSON.stringify(answer)).not.toContain('secret');
    expect(state.asked).toBe(0);
  });

  test('masking can be switched off, and plugins see the operation', async () => {
    const seen: unknown[] = [];
    const plugins = [
      { onParams: ({ params }: { params: { query?: string } }) => void seen.push(params.query) },
    ];
    const { url } = await startServer({ maskedErrors: false, plugins });
    const client = await subscribe(url, 'subscription { broken }');
    expect((await client.next()).errors[0].message).toBe('a secret');
    expect(seen).toEqual(['subscription { broken }']);
  });

  test('a context that throws is masked', async () => {
    captureLog();
    const { url } = await startServer({ context: () => Promise.reject(new Error('a secret')) });
    expect(await (await subscribe(url, 'subscription { ticks { n } }')).next()).toEqual({ errors: [masked] });
  });

  test('a client that leaves while the source waits frees it, and every timer', async () => {
    fakeIntervals();
    const { server, client } = await listenTo('n');
    expect(vi.getTimerCount()).toBe(2);
    client.leave();
    await until(() => vi.getTimerCount() === 0);
    expect(server.state).toMatchObject({ open: 0, returned: 1 });
  });

  test('a client that leaves while subscribing is pending frees the source when it comes', async () => {
    fakeIntervals();
    const { url, state, hold } = await startServer();
    const release = hold();
    const client = await subscribe(url, 'subscription { ticks { n } }');
    await until(() => state.asked === 1);
    client.leave();
    await until(() => vi.getTimerCount() === 0);
    release();
    await until(() => state.returned === 1);
    expect([state.open, state.pulled, vi.getTimerCount()]).toEqual([0, 0, 0]);
  });

  test('no event is pulled for a reader who has stopped, others are served, and closing does not wait for it', async () => {
    const { url, state, close } = await startServer();
    const client = await subscribe(url, 'subscription { flood { padding } }');
    client.stopReading();
    async function pulledAtRest() {
      for (let before = -1; before !== state.pulled;) {
        before = state.pulled;
        for (let trip = 0; trip < 10; trip++) expect(await post(url, '{ viewer }')).toHaveProperty('data');
        // Events of 100 kB, and the system's buffers hold some megabytes.
        expect(state.pulled).toBeLessThan(500);
      }
      return state.pulled;
    }
    await until(() => state.pulled > 0);
    const stalledAt = await pulledAtRest();
    expect(stalledAt).toBeGreaterThan(1);
    const closed = close();
    expect(state.open).toBe(0);
    await closed;
  });

  test('a reader who reads on gets more', async () => {
    const { url, state } = await startServer();
    const client = await subscribe(url, 'subscription { flood { n padding } }');
    for (let n = 1; n <= 100; n++) expect((await client.next()).data.flood.n).toBe(n);
    client.leave();
    await until(() => state.open === 0);
  });

  test('closing ends it with no `complete`, so that the client connects again', async () => {
    const { server, client, tick } = await listenTo('n');
    await tick();
    await server.close();
    expect([await client.next(), server.state.open]).toEqual(['gone', 0]);
  });

  describe('the viewer', () => {
    test('loses it at expiresAt, though no event comes', async () => {
      fakeIntervals();
      let msLeft = day;
      const context = () => ({ user: { id: 'ann', expiresAt: new Date(Date.now() + msLeft) } });
      const { server, client, passHalfAMinute } = await listenTo('n', context);
      msLeft = 30;
      await passHalfAMinute();
      expect(codesOf(await client.next())).toEqual(['UNAUTHENTICATED']);
      expect(server.state.open).toBe(0);
    });

    test('keeps it for weeks, and gets no event after that', async () => {
      const expiresAt = new Date(Date.now() + 40 * day);
      const { tick } = await listenTo('n', () => ({ user: { id: 'ann', expiresAt } }));
      await new Promise((resolve) => setTimeout(resolve, 10));
      expect(await tick()).toEqual({ data: { ticks: { n: 1 } } });
      expiresAt.setTime(Date.now() - 1);
      expect(await tick()).toEqual({
        errors: [expect.objectContaining({ extensions: { code: 'UNAUTHENTICATED' } })],
      });
    });

    test.each([new Date(0), new Date(NaN)])('cannot subscribe with the expiry %s', async (expiresAt) => {
      const { url, state } = await startServer({ context: () => ({ user: { id: 'ann', expiresAt } }) });
      expect(codesOf(await (await subscribe(url, 'subscription { ticks { n } }')).next())).toEqual([
        'UNAUTHENTICATED',
      ]);
      expect(state.asked).toBe(0);
    });

    test('has the context made again in place, without what is gone', async () => {
      fakeIntervals();
      let more: object = { role: 'admin' };
      const context = () => ({ user: { _id: new mongoose.Types.ObjectId('a'.repeat(24)) }, ...more });
      const { tick, passHalfAMinute } = await listenTo('role', context);
      expect((await tick()).data.ticks.role).toBe('admin');
      for (const role of ['editor', null]) {
        more = role ? { role } : {};
        await passHalfAMinute();
        expect((await tick()).data.ticks.role).toBe(role);
      }
    });

    test.each<[string, () => object, string]>([
      ['another viewer', () => ({ user: { id: 'bob' } }), 'UNAUTHENTICATED'],
      ['a visitor', () => ({}), 'UNAUTHENTICATED'],
      ['a refusal', () => Promise.reject(apiError('FORBIDDEN', 'Banned.')), 'FORBIDDEN'],
      ['a failure', () => Promise.reject(new Error('a secret')), 'INTERNAL_SERVER_ERROR'],
    ])('loses it when the context gives %s', async (_what, later, code) => {
      fakeIntervals();
      captureLog();
      let context = (): object => ({ user: { id: 'ann' } });
      const { server, client, passHalfAMinute } = await listenTo('n', () => context());
      context = later;
      await passHalfAMinute();
      expect(codesOf(await client.next())).toEqual([code]);
      expect(server.state.open).toBe(0);
    });

    test('loses it when the context has not come within the minute', async () => {
      fakeIntervals();
      const log = captureLog();
      let context = (): object => ({ user: { id: 'ann' } });
      const { client, passHalfAMinute } = await listenTo('n', () => context());
      context = () => new Promise(() => {});
      await passHalfAMinute();
      await passHalfAMinute();
      expect(await client.next()).toEqual({ errors: [masked] });
      expect(log()).toContain('context was not made');
    });
  });
});
