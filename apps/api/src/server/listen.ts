import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Environment } from './environment.js';
import { StartError } from './start-error.js';

export interface Routes {
  readonly graphql: (request: IncomingMessage, response: ServerResponse) => unknown;
  readonly isHealthy: () => Promise<boolean>;
}

export interface Listener {
  readonly origin: string;
  /** Takes no new connections, and resolves when the requests under way are answered. */
  readonly drain: () => Promise<void>;
}

const drainTimeoutMs = 10_000;

function route(request: IncomingMessage, response: ServerResponse, routes: Routes): void {
  const path = request.url?.split('?', 1)[0];
  if (path === '/health') {
    void routes.isHealthy().then((healthy) => {
      response.writeHead(healthy ? 200 : 503, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ status: healthy ? 'ok' : 'no database' }));
    });
  } else if (path === '/') {
    response.writeHead(302, { location: '/graphql' }).end();
  } else {
    routes.graphql(request, response);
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
