import { notFound } from '../errors.js';
import type { Door } from '../request/door.js';

/** The errors for a document that was not found, each with its door, since a hook's own write may throw the like. */
const misses = new WeakMap<object, Door>();

/** Gives nothing where the document of a write through this door is missing, or out of reach by now. */
export function unlessMissing<Result>(door: Door, work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => {
    if (misses.get(error as object) === door) return undefined;
    throw error;
  });
}

export function missingIn(door: Door): Error {
  const error = notFound(door.resource.name);
  misses.set(error, door);
  return error;
}
