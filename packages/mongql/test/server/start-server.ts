import { onTestFinished, vi } from 'vitest';
import { createApi } from '../../src/server/api.js';
import { readEnvironment } from '../../src/server/environment.js';
import { handlerOf } from '../../src/server/handler.js';
import type { HandlerOptions } from '../../src/server/index.js';
import { listen } from '../../src/server/listen.js';
import { createUpgrade } from '../../src/server/web-sockets.js';
import { createTicker } from './ticker.js';

/** Both transports as `serve` joins them, without its process or database. The viewer is whom the token names. */
export async function startServer(options: Partial<HandlerOptions> = {}) {
  const ticker = createTicker();
  const api = await createApi({
    mongql: ticker.mongql,
    context: ({ headers }) => ({ user: { id: headers.get('authorization') ?? headers.get('cookie') } }),
    ...options,
  });
  const graphql = handlerOf(api);
  const routes = { graphql, upgrade: await createUpgrade(api), isHealthy: () => Promise.resolve(true) };
  const listener = await listen(readEnvironment({ PORT: '0' }, 'unused'), routes);
  let closing: Promise<void> | undefined;
  function close() {
    graphql.close();
    return (closing ??= listener.drain());
  }
  // Not awaited, since draining looks for idle connections only now and then.
  onTestFinished(() => void close());
  return { ...ticker, url: `${listener.origin}/graphql`, close };
}

/** Keeps the log quiet until the test ends, and gives what it was told. */
export function captureLog() {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.flat().join('\n');
}

/** Only the intervals: renewals of the context, and heartbeats. */
export function fakeIntervals() {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** `vi.waitFor` and `expect.poll` would move the faked clock on, and poll slowly. */
export async function until(isSo: () => boolean) {
  const deadline = performance.now() + 30_000;
  while (!isSo()) {
    if (performance.now() > deadline) throw new Error(`It never came to ${isSo.toString()}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}
