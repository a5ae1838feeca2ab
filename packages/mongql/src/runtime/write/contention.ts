import { setTimeout as sleep } from 'node:timers/promises';
import type { RowModel } from '../../model/resource.js';
import { apiError } from '../errors.js';
import type { Door } from '../request/door.js';

/** Each time that writes collide one of them wins, so this many may run at once and all succeed. */
const ATTEMPTS = 30;

/** For each document that is being edited: when the last edit in line will be done. */
const lines = new WeakMap<RowModel, Map<string, Promise<void>>>();

/**
 * A write that matched nothing has lost a race. `startAgain` reads the document anew, and may find it out of reach. With
 * `isPatient` it goes on for `limits.timeMs`, however many attempts that takes.
 */
export async function untilWritten(
  { resource }: Door,
  write: () => Promise<boolean>,
  startAgain: () => Promise<void>,
  isPatient: boolean = false,
): Promise<void> {
  const deadline = isPatient ? Date.now() + resource.settings.limits.timeMs : 0;
  for (let attempt = 1; !(await write()); attempt++) {
    if (attempt >= ATTEMPTS && Date.now() > deadline)
      throw apiError('CONFLICT', `This ${resource.name} is being changed by others. Try again.`, []);
    await sleep(Math.random() * Math.min(attempt, ATTEMPTS) * 4);
    await startAgain();
  }
}

/**
 * Runs this process's edits of one document one after another, since all but one would lose each race. That only saves
 * work: the write's own filter keeps them right. One that hangs holds the next up for `limits.timeMs` at most.
 */
export async function inLine<Result>(
  { store, resource }: Door,
  id: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const line = lines.get(store.model) ?? new Map<string, Promise<void>>();
  const before = line.get(id);
  let release = (): void => undefined;
  const done = new Promise<void>((resolve) => (release = resolve));
  lines.set(store.model, line.set(id, done));
  await before;
  const timer = setTimeout(release, resource.settings.limits.timeMs);
  try {
    return await work();
  } finally {
    clearTimeout(timer);
    release();
    if (line.get(id) === done) line.delete(id);
  }
}
