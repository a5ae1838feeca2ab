import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';

/** Node's request, as Express and Nest extend it, or Fastify's, which holds it. */
export type HostRequest = (IncomingMessage | { readonly raw: IncomingMessage }) & { readonly body?: unknown };

interface FastifyReply {
  readonly raw: ServerResponse;
  hijack(): unknown;
  getHeaders(): Record<string, OutgoingHttpHeader | undefined>;
}

export type HostResponse = ServerResponse | FastifyReply;

function bytesOf(body: unknown, contentType: string = ''): Uint8Array {
  if (body instanceof Uint8Array) return body;
  if (typeof body === 'string') return Buffer.from(body);
  if (body === undefined) return Buffer.alloc(0);
  const isForm = /^application\/x-www-form-urlencoded/i.test(contentType);
  return Buffer.from(
    isForm ? new URLSearchParams(body as Record<string, string>).toString() : JSON.stringify(body),
  );
}

/** The request as Yoga reads it. A body that the host has parsed is written out again, so the same checks apply to it. */
export function readableRequest(request: HostRequest): object {
  const raw = 'socket' in request && 'readableEnded' in request ? request : request.raw;
  const { method, headers, socket } = raw;
  const body = raw.readableEnded
    ? Readable.from([bytesOf(request.body, headers['content-type'])])
    : undefined;
  return { raw, method, headers, socket, body };
}

/** Takes the response over from Fastify, with the headers that its hooks have set. */
export function takeResponse(response: HostResponse): ServerResponse {
  if (!('hijack' in response)) return response;
  for (const [name, value] of Object.entries(response.getHeaders()))
    if (value !== undefined) response.raw.setHeader(name, value);
  response.hijack();
  return response.raw;
}
