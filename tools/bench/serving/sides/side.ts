import { executorOf, senderOf, type Send } from '../requests.js';
import type { Dialect, WorkloadName } from '../workloads.js';
import type { Api, Served } from './api.js';

export type Library = 'mongql' | 'peer tuned' | 'peer' | 'floor';
type Start = (uri: string, posts: number) => Promise<Served>;

/** Imported on use, so that a process holds its own side's libraries alone. */
export const OPEN: Readonly<Record<Library, (uri: string) => Promise<Api>>> = {
  mongql: async (uri) => (await import('./mongql.js')).openMongql(uri),
  'peer tuned': async (uri) => (await import('./peer.js')).openPeer(uri, true),
  peer: async (uri) => (await import('./peer.js')).openPeer(uri, false),
  floor: async (uri) => (await import('./floor.js')).openFloor(uri),
};

function served(library: Library, changes?: () => Promise<Partial<Api>>): Start {
  return async (uri, posts) => {
    const api = { ...(await OPEN[library](uri)), ...(await changes?.()) };
    const senders: Partial<Record<WorkloadName, Send>> = {};
    const send: Served['answer'] = (name, n) => (senders[name] ??= senderOf(api, name, posts))(n);
    return { send, answer: send };
  };
}

function onExecute(dialect: Dialect): Start {
  return served('mongql', async () => ({ dialect, executor: executorOf((await import('mongql')).execute) }));
}

export const START = {
  'classic, execute': onExecute('classic'),
  'compact, execute': onExecute('compact'),
  classic: served('mongql'),
  compact: served('mongql', () => Promise.resolve({ dialect: 'compact' })),
  floor: served('floor'),
  'floor, graphql-jit': served('floor', async () => ({ executor: (await import('./jit.js')).jitExecutor })),
  'peer tuned': served('peer tuned'),
  peer: served('peer'),
  'reads alone': async (uri, posts) => (await import('./reads-alone.js')).openReadsAlone(uri, posts),
} as const satisfies Record<string, Start>;

export type Side = keyof typeof START;
export const SIDES = Object.keys(START) as Side[];
