import { isDeepStrictEqual } from 'node:util';
import { essence } from '../random/plain.js';
import type { Traits } from '../random/traits.js';
import { ACTIONS, type Outcome } from './actions.js';
import { Refusal, type State } from './model.js';
import type { Write } from './writes.js';

/** A write, what came of it, and the steps at which it began and ended. */
export interface Sent<Kind = Write> {
  write: Kind;
  result: Outcome;
  began: number;
  ended: number;
}

/** The state after the write, if the model gives it the outcome that it had. */
export function stepOfThings(state: State, { write, result }: Sent, traits: Traits) {
  const action = ACTIONS[write.action]!;
  const after = structuredClone(state);
  try {
    return isDeepStrictEqual(action.apply(write, traits, after), result) ? after : undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Where a multi mutation has two faults, either may be the one that it reports.
    const codes: unknown[] = action.needsTransaction ? ['NOT_FOUND', 'BAD_USER_INPUT'] : [error.message];
    return codes.includes(result.refused) ? state : undefined;
  }
}

/** Whether the writes, one after another in some order, give these outcomes and this end. */
export function hasSerialOrder<Stored, Each extends Sent<unknown>>(
  state: Stored,
  left: Each[],
  end: Stored,
  step: (state: Stored, sent: Each) => Stored | undefined,
): boolean {
  if (left.length === 0) return isDeepStrictEqual(essence(state), essence(end));
  return left.some((next) => {
    // A write that had ended before another began stays before it.
    if (left.some((other) => other.ended < next.began)) return false;
    const after = step(state, next);
    const rest = left.filter((other) => other !== next);
    return after !== undefined && hasSerialOrder(after, rest, end, step);
  });
}
