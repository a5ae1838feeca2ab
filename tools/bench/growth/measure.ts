import { Child } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import type { GrowthApi, Sample } from './child.js';

export interface Plan<Side extends string> {
  /** The compiled child, and its arguments. */
  readonly file: string;
  readonly args: readonly string[];
  readonly sizes: Readonly<Record<Side, number>>;
  readonly mostRounds: number;
}

const MOST_MS_A_REQUEST = 30_000;
const MS_FOR_ROUNDS = 8000;
const WARM_UP_ROUNDS = 2;
const UNANSWERED: Sample = { ms: NaN, megabytes: NaN, outcome: 'no answer' };

/** Samples one workload at each size, in a process of its own. A slow one gets fewer rounds, and a stuck one is ended. */
export async function measure<Side extends string>(plan: Plan<Side>): Promise<Record<Side, Sample[]>> {
  const child = new Child<GrowthApi>(plan.file, plan.args);
  let isGivenUp = false;
  const sample = async (side: Side): Promise<Sample> => {
    if (isGivenUp) return UNANSWERED;
    const deadline = setTimeout(() => {
      isGivenUp = true;
      void child.stop();
    }, MOST_MS_A_REQUEST);
    try {
      return await child.call('sample', plan.sizes[side]);
    } catch (error) {
      if (isGivenUp) return UNANSWERED;
      throw error;
    } finally {
      clearTimeout(deadline);
    }
  };

  try {
    const sides = Object.keys(plan.sizes) as Side[];
    let samples = await inTurns(sides, 1, sample);
    const roundMs = sides.reduce((sum, side) => sum + (samples[side][0]?.ms ?? 0), 0);
    const rounds = Math.min(plan.mostRounds, Math.floor(MS_FOR_ROUNDS / roundMs));
    if (rounds > WARM_UP_ROUNDS) await inTurns(sides, WARM_UP_ROUNDS, sample);
    // Where even one more round is too long, the first stands.
    if (rounds > 0) samples = await inTurns(sides, rounds, sample);
    return samples;
  } finally {
    await child.stop();
  }
}
