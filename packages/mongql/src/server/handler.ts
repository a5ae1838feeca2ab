import type { IncomingMessage, ServerResponse } from 'node:http';
import { createApi, peersOfApi, type Api } from './api.js';
import { readableRequest, takeResponse, type HostRequest, type HostResponse } from './host-request.js';
import { checkOptions, type HandlerOptions } from './options.js';
import { requirePeers } from './peers.js';

/** Answers GraphQL on whatever path it is mounted. It takes Node's, Express's or Fastify's request and response. */
export interface Handler<Raw = IncomingMessage> {
  (request: Raw, response: HostResponse): void;
  /** Ends every subscription, now and from now on. An HTTP server cannot close while one is open. */
  readonly close: () => void;
}

function closeOf(response: ServerResponse): AbortSignal {
  if (response.destroyed) return AbortSignal.abort();
  const closed = new AbortController();
  response.once('close', () => closed.abort());
  return closed.signal;
}

export function handlerOf<Raw extends HostRequest>(api: Api<Raw>): Handler<Raw> {
  // Its type leaves out the third parameter, which adds to the context.
  const listener = api.yoga.requestListener as (request: object, response: object, context: object) => void;
  function handle(req: Raw, response: HostResponse): void {
    const res = takeResponse(response);
    const context = { req, ...api.callerContext(req, api.sse ? (): AbortSignal => closeOf(res) : undefined) };
    listener(readableRequest(req), res, context);
  }
  return Object.assign(handle, { close: (): void => api.closing.abort() });
}

/** A request handler to mount in a server of your own. It connects to nothing. */
export async function createHandler<Raw extends HostRequest = IncomingMessage>(
  options: HandlerOptions<Raw>,
): Promise<Handler<Raw>> {
  checkOptions('createHandler', options);
  await requirePeers(peersOfApi(options.graphiql));
  return handlerOf(await createApi(options));
}
