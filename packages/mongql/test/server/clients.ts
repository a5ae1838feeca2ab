import { on, once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export type Answer = ReturnType<typeof JSON.parse>;
type Headers = Record<string, string>;

/** A subscription as its client sees it. `next` gives a result, `'complete'`, or `'gone'` when the connection ends. */
export interface Listening {
  next(): Promise<Answer>;
  stopReading(): void;
  leave(): void;
}

export async function post(
  url: string,
  query: string,
  headers: Headers = {},
  variables?: object,
): Promise<Answer> {
  const body = JSON.stringify({ query, variables });
  const init = { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body };
  return (await fetch(url, init)).json();
}

function overSse(url: string, query: string, headers: Headers = {}): Promise<Listening> {
  const outgoing = request(url, {
    method: 'POST',
    agent: false,
    headers: { 'content-type': 'application/json', accept: 'text/event-stream', ...headers },
  }).end(JSON.stringify({ query }));
  onTestFinished(() => void outgoing.destroy());
  const response = new Promise<IncomingMessage>((resolve) =>
    outgoing.on('response', resolve).on('error', () => {}),
  );
  async function* results() {
    try {
      for await (const line of createInterface({ input: await response }))
        if (line.startsWith('data:')) yield line === 'data:' ? 'complete' : JSON.parse(line.slice(5));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ECONNRESET') throw error;
    }
  }
  const lines = results();
  return Promise.resolve({
    next: async () => (await lines.next()).value ?? 'gone',
    // Nothing is read before the first `next`.
    stopReading() {},
    leave: () => outgoing.destroy(),
  });
}

/** A socket that speaks graphql-ws by hand, once the server has acknowledged it. */
export async function openSocket(url: string, payload?: object, options: WebSocket.ClientOptions = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', options);
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  const messages = on(socket, 'message', { close: ['close'] });
  const send = (message: object) => socket.send(JSON.stringify(message));
  async function receive(): Promise<Answer> {
    const { value } = await messages.next();
    return value ? JSON.parse(String(value[0])) : { type: 'gone' };
  }
  const subscribe = (id: string, query: string) => send({ id, type: 'subscribe', payload: { query } });
  async function next() {
    const { type, payload } = await receive();
    return type === 'error' ? { errors: payload } : (payload ?? type);
  }
  send({ type: 'connection_init', payload });
  await receive();
  return { socket, closed, send, receive, subscribe, next };
}

async function overSocket(url: string, query: string, headers?: Headers): Promise<Listening> {
  const { socket, subscribe, next } = await openSocket(url, headers);
  subscribe('1', query);
  return {
    next,
    stopReading: () => socket.pause(),
    leave: () => socket.terminate(),
  };
}

export const transports = { 'server-sent events': overSse, 'graphql-ws': overSocket };

export const codesOf = (answer: Answer) => answer.errors?.map((error: Answer) => error.extensions?.code);
