import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { Plugin } from 'graphql-yoga';
import { formatResult } from './format-result.js';
import type { Events } from './subscription.js';

const heartbeatMs = 12_000;
const graceMs = 1000;
const comment = ':\n\n';
const headers = {
  'content-type': 'text/event-stream',
  // Compression and nginx would hold events back.
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

/** Asks for an event only when the one before it has been taken. */
function streamOf(events: Events, response: ServerResponse, closing: AbortSignal): Readable {
  let isOpen = true;
  let cutOff: NodeJS.Timeout | undefined;
  const stream = new Readable({ highWaterMark: 1, read: (): void => void pull().catch(fail) });
  // The first comment sends the headers. Later ones keep proxies from hanging up, and make TCP find a dead peer.
  stream.push(comment);
  const heartbeat = setInterval(() => {
    if (stream.readableLength === 0) stream.push(comment);
  }, heartbeatMs);

  let isPulling = false;
  async function pull(): Promise<void> {
    // A heartbeat makes the stream ask again.
    if (isPulling) return;
    isPulling = true;
    const step = await events.next();
    isPulling = false;
    if (!isOpen) return;
    if (!step.done) {
      stream.push(`event: next\ndata: ${JSON.stringify(formatResult(step.value))}\n\n`);
      return;
    }
    stream.push('event: complete\ndata:\n\n');
    end();
  }

  function end(): void {
    if (!isOpen) return;
    isOpen = false;
    clearInterval(heartbeat);
    events.return?.().catch(console.error);
    stream.push(null);
  }

  function fail(error: unknown): void {
    console.error(error);
    response.destroy();
  }

  // With no `complete`, a client knows to connect again.
  function close(): void {
    end();
    cutOff = setTimeout(() => response.destroy(), graceMs);
  }

  function forget(): void {
    end();
    clearTimeout(cutOff);
    closing.removeEventListener('abort', close);
  }

  closing.addEventListener('abort', close);
  response.once('close', forget);
  if (response.destroyed) forget();
  else if (closing.aborted) close();
  return stream;
}

/** Sends subscriptions as Yoga does, in the "distinct connections" mode of GraphQL over SSE, until `closing` aborts. */
export function useEventStreams(closing: AbortSignal): Plugin<object, { res: ServerResponse }> {
  return {
    onResultProcess(payload): void {
      const { result, resultProcessor, serverContext } = payload;
      // Yoga has chosen no processor if the client does not accept a stream.
      if (!resultProcessor || !(Symbol.asyncIterator in result)) return;
      payload.setResultProcessor((_result, { Response }) => {
        const events = result[Symbol.asyncIterator]() as Events;
        // Yoga's Response takes a Node stream, and pipes it to the client.
        const body = streamOf(events, serverContext.res, closing) as unknown as ReadableStream;
        return new Response(body, { headers });
      }, headers['content-type']);
    },
  };
}
