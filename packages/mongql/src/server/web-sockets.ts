import { setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Server } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { Api } from './api.js';
import { dropAmbientCredentials } from './cross-site.js';
import { refuseUpgrade, type Upgrade } from './listen.js';
import { socketOperations, type Connection } from './socket-operations.js';

const heartbeatMs = 12_000;
const graceMs = 1000;
const closeCodes = { goingAway: 1001, internalError: 4500 };

/** Hangs up on a peer that has not answered one ping by the time of the next. */
function closeWhenSilent(socket: WebSocket): void {
  let hasAnswered = true;
  socket.on('pong', () => (hasAnswered = true));
  const heartbeat = setInterval(() => {
    if (!hasAnswered) return socket.terminate();
    hasAnswered = false;
    socket.ping();
  }, heartbeatMs);
  socket.once('close', () => clearInterval(heartbeat));
}

/** Takes no more from a peer that does not take its answers, or they would pile up. */
function holdBackWhileFull(socket: WebSocket, wire: Duplex): void {
  const pauseIfFull = (): void => (wire.writableNeedDrain ? socket.pause() : undefined);
  socket.on('message', pauseIfFull).on('ping', pauseIfFull);
  wire.on('drain', () => socket.resume());
}

function serveSocket(
  protocol: Server<Connection>,
  socket: WebSocket,
  raw: IncomingMessage,
  closing: AbortSignal,
): void {
  const left = new AbortController();
  setMaxListeners(0, left.signal);
  let cutOff: NodeJS.Timeout | undefined;

  // The socket closes first, so the client hears of no `complete` and connects again.
  function close(code?: number, reason?: string): void {
    socket.close(code, reason);
    left.abort();
    cutOff ??= setTimeout(() => socket.terminate(), graceMs).unref();
  }
  const goAway = (): void => close(closeCodes.goingAway, 'Going away');
  function fail(error: unknown): void {
    console.error(error);
    close(closeCodes.internalError, 'Internal server error');
  }

  // graphql-ws asks for the next event when this resolves, which is when the system has taken the bytes.
  function send(data: string): Promise<void> {
    return new Promise((resolve) =>
      socket.send(data, (error) => {
        // A source that never waits would keep the socket's `close` from ever being heard.
        if (error) close();
        resolve();
      }),
    );
  }

  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      send,
      close,
      onMessage: (receive) =>
        socket.on('message', (data: Buffer) => {
          if (!left.signal.aborted) receive(data.toString()).catch(fail);
        }),
    },
    { raw, left: left.signal, operations: 0 },
  );
  closing.addEventListener('abort', goAway);
  // A message that is too large or damaged. ws has told the client which.
  socket.on('error', () => close());
  socket.once('close', (code, reason) => {
    closing.removeEventListener('abort', goAway);
    clearTimeout(cutOff);
    left.abort();
    closed(code, reason.toString()).catch(console.error);
  });
}

/** Serves graphql-ws on the connections that ask for an upgrade. */
export async function createUpgrade(api: Api<IncomingMessage>): Promise<Upgrade> {
  const [{ makeServer, handleProtocols }, { WebSocketServer }] = await Promise.all([
    import('graphql-ws'),
    import('ws'),
  ]);
  const protocol = makeServer(socketOperations(api));
  const maxPayload = api.bounds.bodyBytes;
  const sockets = new WebSocketServer({ noServer: true, clientTracking: false, handleProtocols, maxPayload });

  return (request, wire, head) => {
    // CORS does not cover WebSockets: any page can open one, and the browser adds its cookies.
    const trust = api.crossSite.trustIn(request.headers.origin, request.headers.host);
    if (trust === 'none') return refuseUpgrade(wire, 403);
    if (trust === 'anonymous') dropAmbientCredentials(request.headers);
    if (api.closing.signal.aborted) return refuseUpgrade(wire, 503);
    sockets.handleUpgrade(request, wire, head, (socket) => {
      closeWhenSilent(socket);
      holdBackWhileFull(socket, wire);
      serveSocket(protocol, socket, request, api.closing.signal);
    });
  };
}
