import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createYoga } from 'graphql-yoga';
import { answerCalls } from '../harness/answer-calls.js';
import { OPEN, type Library } from '../serving/sides/side.js';

/** Serves a library's schema on Yoga with its defaults, and gives the address. */
async function serve(library: Library, uri: string): Promise<string> {
  const yoga = createYoga({ schema: (await OPEN[library](uri)).schema });
  const server = createServer((request, response) => void yoga(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
}

const api = { serve };
export type PeerServerApi = typeof api;
answerCalls(api);
