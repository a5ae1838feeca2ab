import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect } from 'vitest';
import { watchingRejections } from './rejections.js';
import { shrink } from './shrink.js';

const SEED = Number(process.env.ORACLE_SEED ?? 1);
const FACTOR = Number(process.env.ORACLE_FACTOR ?? 1);

export const TIMEOUT = 180_000 * Math.max(1, FACTOR);

/** What an oracle holds against a case. A smaller case counts as the same fault if its `claim` is the same. */
export interface Finding {
  readonly claim: string;
  readonly evidence: Record<string, unknown>;
}

/** Notes whether one try reached a state that the oracle is there to test. */
export type Tally = (state: string, reached: boolean) => void;

interface Oracle<Case> {
  readonly cases: fc.Arbitrary<Case>;
  readonly runs: number;
  readonly judge: (each: Case, tally: Tally) => Promise<Finding | undefined>;
  /** The least share of its tries in which each state must be reached, so that no test passes on empty answers. */
  readonly shares: Record<string, number>;
}

function print({ claim, evidence }: Finding) {
  const show = (value: unknown) =>
    inspect(value, { depth: null, breakLength: 110, compact: 6, maxStringLength: null });
  return [claim, ...Object.entries(evidence).map(([name, value]) => `${name}: ${show(value)}`)].join('\n\n');
}

export async function check<Case>({ cases, runs, judge, shares }: Oracle<Case>) {
  const tries: Record<string, boolean[]> = {};
  const tally: Tally = (state, reached) => void (tries[state] ??= []).push(reached);
  const verdict = (each: Case, note: Tally) => watchingRejections(each, () => judge(each, note));
  let finding: Finding | undefined;
  const property = fc.asyncProperty(cases, async (each) => !(finding = await verdict(each, tally)));
  const numRuns = Math.ceil(runs * FACTOR);
  // Unbiased, since fast-check would spend the first runs on nearly empty cases.
  const result = await fc.check(property, { seed: SEED, numRuns, endOnFailure: true, unbiased: true });

  if (result.failed) {
    const replay = `Replay with: npm run test:long -- --seed=${SEED} --factor=${FACTOR}`;
    if (!finding) throw new Error(`The oracle itself failed. ${replay}`, { cause: result.errorInstance });
    let smallest: Finding = finding;
    await shrink(result.counterexample![0], async (smaller) => {
      const found = await verdict(smaller, () => undefined).catch(() => undefined);
      if (found?.claim === smallest.claim) smallest = found;
      return found === smallest;
    });
    throw new Error(`${print(smallest)}\n\nThis is case ${result.numRuns}, shrunk. ${replay}`);
  }
  for (const [state, least] of Object.entries(shares)) {
    const all = tries[state] ?? [];
    expect.soft(all.filter(Boolean).length / all.length, `The share of "${state}"`).toBeGreaterThan(least);
  }
}
