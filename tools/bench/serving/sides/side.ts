import type { Api } from './api.js';

export const SIDES = ['mongql', 'peer tuned', 'peer', 'floor'] as const;
export type Side = (typeof SIDES)[number];

/** Imported on use, so that a process holds its own side's libraries alone. */
export const OPEN: Readonly<Record<Side, (uri: string) => Promise<Api>>> = {
  mongql: async (uri) => (await import('./mongql.js')).openMongql(uri),
  'peer tuned': async (uri) => (await import('./peer.js')).openPeer(uri, true),
  peer: async (uri) => (await import('./peer.js')).openPeer(uri, false),
  floor: async (uri) => (await import('./floor.js')).openFloor(uri),
};
