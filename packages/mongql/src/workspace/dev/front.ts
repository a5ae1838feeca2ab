import { once } from 'node:events';
import {
  createServer,
  request as forward,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import { connect, isIPv6, type AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { messageOf, WorkspaceError } from '../workspace-error.js';

const NO_SERVER = 'The server is not running. The terminal of "mongql dev" says why.';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Holds the public port, and passes each request to the newest server that works. So a restart refuses none. */
export class Front {
  private target: Address | undefined;
  /** Subscriptions, which would stay with an old server for as long as it lives. */
  private readonly streams: Set<Duplex | ServerResponse> = new Set();
  // The app decides how long a request may take, and how large its headers may be.
  private readonly server: Server = createServer({ requestTimeout: 0, maxHeaderSize: 1 << 20 })
    .on('request', (request, response) => this.pass(request, response))
    .on('upgrade', (request, socket, head) => this.tunnel(request, socket, head));

  /** Gives the origin that it serves. */
  async listen({ host, port }: Address): Promise<string> {
    try {
      await once(this.server.listen(port, host), 'listening');
    } catch (error) {
      throw new WorkspaceError(
        (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
          ? `Port ${port} is in use. Stop what listens there, or set PORT to another one.`
          : `Cannot listen on ${host}, port ${port}: ${messageOf(error)}\nCheck HOST and PORT.`,
      );
    }
    return `http://${isIPv6(host) ? `[${host}]` : host}:${(this.server.address() as AddressInfo).port}`;
  }

  /** Subscriptions are cut and not completed, so that their clients connect again. */
  switchTo(target: Address | undefined): void {
    this.target = target;
    for (const stream of this.streams) stream.destroy();
  }

  close(): void {
    this.switchTo(undefined);
    this.server.close().closeAllConnections();
  }

  private pass(request: IncomingMessage, response: ServerResponse): void {
    if (!this.target) return refuse(response);
    const { method, url: path } = request;
    // A connection for each request: a kept one could be closed under it by a server that drains.
    const headers = { ...request.headers, connection: 'close' };
    const upstream = forward({ ...this.target, method, path, headers, agent: false }, (answer) => {
      const { connection: _connection, 'keep-alive': _keepAlive, ...passed } = answer.headers;
      response.writeHead(answer.statusCode ?? 502, passed);
      if (passed['content-type']?.startsWith('text/event-stream')) {
        response.flushHeaders();
        this.keep(response);
      }
      answer.on('error', () => response.destroy()).pipe(response);
    });
    upstream.on('error', () => (response.headersSent ? undefined : refuse(response)));
    response.on('close', () => upstream.destroy());
    request.pipe(upstream);
  }

  private tunnel({ method, url, rawHeaders }: IncomingMessage, socket: Duplex, head: Buffer): void {
    socket.on('error', () => socket.destroy());
    if (!this.target) return void socket.end('HTTP/1.1 503 Service Unavailable\r\n\r\n');
    const upstream = connect(this.target).on('error', () => socket.destroy());
    const headers = rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`));
    upstream.write(`${method} ${url} HTTP/1.1\r\n${headers.join('')}\r\n`, 'latin1');
    upstream.write(head);
    socket
      .on('close', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
    this.keep(socket);
  }

  private keep(stream: Duplex | ServerResponse): void {
    this.streams.add(stream);
    stream.once('close', () => this.streams.delete(stream));
  }
}

function refuse(response: ServerResponse): void {
  response.writeHead(503, { 'content-type': 'application/json' });
  response.end(JSON.stringify({ errors: [{ message: NO_SERVER }] }));
}
