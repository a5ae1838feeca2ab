import { once } from 'node:events';
import {
  createServer,
  STATUS_CODES,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Environment } from './environment.js';
import { StartError } from './start-error.js';

export type Upgrade = (request: IncomingMessage, wire: Duplex, head: Buffer) => void;

export interface Routes {
  readonly graphql: (request: IncomingMessage, response: ServerResponse) => unknown;
  readonly upgrade: Upgrade | undefined;
  readonly isHealthy: () => Promise<boolean>;
}

export interface Listener {
  readonly origin: string;
  /** Takes no new connections, and resolves when the requests under way are answered. */
  readonly drain: () => Promise<void>;
}

const drainTimeoutMs = 10_000;

const pathOf = ({ url = '' }: IncomingMessage): string => url.split('?', 1)[0] ?? '';
// A proxy may leave its prefix on.
const isGraphql = (path: string): boolean => /\/graphql\/?$/.test(path);

export function refuseUpgrade(wire: Duplex, status: number): void {
  // Node has taken its own listener off, and a reset would end the process.
  wire.on('error', () => wire.destroy());
  wire.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\n\r\n`, () => wire.destroy());
}

/** Node hands over every request that offers an upgrade. One that offers HTTP/2, as Java's do, is served as it is. */
function declineUpgrade(server: Server, request: IncomingMessage, wire: Duplex, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && name.toLowerCase() !== 'upgrade' ? [`${name}: ${rawHeaders[index + 1]}`] : [],
  );
  const start = [`${method} ${url} HTTP/${httpVersion}`, ...headers, '', ''].join('\r\n');
  wire.unshift(Buffer.concat([Buffer.from(start, 'latin1'), head]));
  server.emit('connection', wire);
}

function route(request: IncomingMessage, response: ServerResponse, routes: Routes): void {
  const path = pathOf(request);
  if (path === '/health') {
    void routes.isHealthy().then((healthy) => {
      response.writeHead(healthy ? 200 : 503, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ status: healthy ? 'ok' : 'no database' }));
    });
  } else if (path === '/') {
    response.writeHead(302, { location: '/graphql' }).end();
  } else if (isGraphql(path)) {
    routes.graphql(request, response);
  } else {
    response.writeHead(404).end();
  }
}

async function drain(server: Server): Promise<void> {
  // `close` ends only the connections that are idle now; the busy ones would be kept alive afterwards.
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  const sweep = setInterval(() => server.closeIdleConnections(), 100);
  const deadline = setTimeout(() => server.closeAllConnections(), drainTimeoutMs);
  await once(server.close(), 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
}

export async function listen({ host, port }: Environment, routes: Routes): Promise<Listener> {
  const server = createServer((request, response) => route(request, response, routes));
  const { upgrade } = routes;
  if (upgrade) {
    server.on('upgrade', (request, wire, head) => {
      if (request.headers.upgrade?.toLowerCase() !== 'websocket') declineUpgrade(server, request, wire, head);
      else if (isGraphql(pathOf(request))) upgrade(request, wire, head);
      else refuseUpgrade(wire, 404);
    });
  }
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new StartError(
      code === 'EADDRINUSE'
        ? `Port ${port} is in use. Stop what listens there, or set PORT to another one.`
        : `Cannot listen on ${host}, port ${port}: ${message}\nCheck HOST and PORT.`,
    );
  }
  const address = server.address() as AddressInfo;
  return {
    origin: `http://${isIPv6(host) ? `[${host}]` : host}:${address.port}`,
    drain: () => drain(server),
  };
}
