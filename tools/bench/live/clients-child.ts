import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import mongoose from 'mongoose';
import { createTokens } from 'mongql/server';
import { WebSocket } from 'ws';
import { answerCalls } from '../harness/answer-calls.js';
import { noteOf, TOKEN_SECRET, viewerOf } from './notes.js';

interface Changes {
  readonly noteChanges: { readonly kind: string; readonly id: string; readonly node: { writtenAt: number } };
}

export interface Deliveries {
  readonly writes: number;
  /** From before each write was sent until its subscriber had the event. */
  readonly latenciesMs: readonly number[];
}

const { ObjectId } = mongoose.Types;
const QUERY = 'subscription { noteChanges { kind id node { text writtenAt } } }';
const AT_ONCE = 50;
const MOST_WAIT_MS = 10_000;

let subscribers = 0;
let written = 0;
let latenciesMs: number[] = [];

/** Resolves at `READY`. An error, or any event but a change of the viewer's own note, ends the process. */
function watch(url: string, index: number, token: string): Promise<void> {
  const connectionParams = { authorization: `Bearer ${token}` };
  const client = createClient({ url, webSocketImpl: WebSocket, connectionParams, retryAttempts: 0 });
  return new Promise((ready) => {
    void (async (): Promise<void> => {
      for await (const result of client.iterate<Changes>({ query: QUERY })) {
        const change = result.data?.noteChanges;
        if (change?.kind === 'READY') ready();
        else if (change?.kind === 'CHANGED' && change.id === noteOf(index))
          latenciesMs.push(performance.now() - change.node.writtenAt);
        else throw new Error(`Subscriber ${index} got ${JSON.stringify(result)}.`);
      }
    })();
  });
}

/** Each subscriber is a viewer of their own, on a socket of their own. */
async function subscribe(uri: string, url: string, count: number): Promise<void> {
  await mongoose.connect(uri);
  const tokens = await createTokens(TOKEN_SECRET);
  const joinInSequence = async (): Promise<void> => {
    while (subscribers < count) {
      const index = subscribers++;
      await watch(url.replace('http', 'ws'), index, await tokens.issue(viewerOf(index)));
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, joinInSequence));
}

/** Writes by the clock, whether or not earlier writes are done, and waits for their events. */
async function write(perSecond: number, ms: number): Promise<Deliveries> {
  latenciesMs = [];
  const notes = mongoose.connection.collection('notes');
  const start = performance.now();
  const writes: Promise<unknown>[] = [];
  for (let due = 0; due < ms; due += 1000 / perSecond) {
    const early = start + due - performance.now();
    if (early > 0) await sleep(early);
    const _id = new ObjectId(noteOf(written++ % subscribers));
    writes.push(notes.updateOne({ _id }, { $set: { writtenAt: performance.now() } }));
  }
  await Promise.all(writes);
  while (latenciesMs.length < writes.length && performance.now() < start + ms + MOST_WAIT_MS) await sleep(10);
  return { writes: writes.length, latenciesMs };
}

const api = { subscribe, write };
export type LiveClientsApi = typeof api;
answerCalls(api);
