import { inspect } from 'node:util';
import { StartError } from './start-error.js';

/** What one request may ask, on every transport. */
export interface Bounds {
  /** Of a request's body, or of a WebSocket's message. */
  readonly bodyBytes: number;
  /** Of the query's text. */
  readonly tokens: number;
  /** In fields, introspection aside. */
  readonly depth: number;
  /** Fields and fragment spreads, with the fragments written out. */
  readonly selections: number;
  /** Subscriptions and other operations under way on one WebSocket. */
  readonly operationsPerSocket: number;
}

const defaults: Bounds = {
  bodyBytes: 1_000_000,
  tokens: 15_000,
  depth: 12,
  selections: 2500,
  operationsPerSocket: 100,
};

// ws reads its bound as a 32-bit integer.
const highest = 2 ** 31 - 1;

export function readBounds(given: Partial<Bounds> = {}): Bounds {
  const entries = Object.entries<number | undefined>(given).filter(([, value]) => value !== undefined);
  for (const [name, value = 0] of entries) {
    if (!Object.hasOwn(defaults, name))
      throw new StartError(`There is no bounds.${name}. The bounds are ${Object.keys(defaults).join(', ')}.`);
    if (!Number.isInteger(value) || value < 1 || value > highest)
      throw new StartError(
        `bounds.${name} must be a whole number from 1 to ${highest}, not ${inspect(value)}.`,
      );
  }
  return { ...defaults, ...Object.fromEntries(entries) };
}
