import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { ExecutionResult } from 'graphql';
import mongoose from 'mongoose';
import { vi } from 'vitest';
import { Attempt } from '../../../src/runtime/graphql/quick/attempt.js';

const attempts = vi.spyOn(Attempt.prototype, 'run');

/** One request's result, the way by which it came, and the commands that it sent. */
export async function observe(
  client: mongoose.mongo.MongoClient,
  run: () => ExecutionResult | Promise<ExecutionResult>,
) {
  const reads: string[] = [];
  let [waiting, events] = [0, 0];
  const listeners = {
    commandStarted({ command: { lsid, $clusterTime, ...command } }: mongoose.mongo.CommandStartedEvent) {
      reads.push(mongoose.mongo.BSON.EJSON.stringify(command));
    },
    connectionCheckOutStarted: () => void (waiting++, events++),
    connectionCheckedIn: () => void (waiting--, events++),
  };
  for (const [event, listener] of Object.entries(listeners)) client.on(event, listener);
  attempts.mockClear();
  const result = await run();
  // An error ends a request while its other fields still read.
  for (let seen = -1; waiting > 0 || seen !== events;) {
    seen = events;
    await (waiting > 0 ? once(client, 'connectionCheckedIn') : setImmediate());
  }
  for (const [event, listener] of Object.entries(listeners)) client.off(event, listener);
  const [attempt] = attempts.mock.settledResults;
  attempts.mockClear();
  const way = attempt ? (attempt.value ? 'quick' : 'fell back') : 'graphql-js';
  return { result, reads, way };
}
