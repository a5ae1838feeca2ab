import { startMongod } from '../../database/mongod.js';
import { compileChild } from '../harness/child.js';
import { pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, target, type Section, type Target } from '../report/section.js';
import type { Sample } from './child.js';
import type { Cost } from './cost.js';
import { measure } from './measure.js';
import { WORKLOADS } from './workloads.js';

/** The samples of one size, and what each of them had to come to. */
interface Series {
  readonly samples: readonly Sample[];
  readonly expected: 'served' | 'LIMIT_EXCEEDED';
}

const MOST_GROWTH = 15;
const HEADING = ['n', 'ms', 'ms at 10 n', 'MB', 'MB at 10 n'];

const surpriseIn = ({ samples, expected }: Series): string | undefined =>
  samples.find(({ outcome }) => outcome !== expected)?.outcome;
const costs = ({ samples }: Series, key: keyof Cost): number[] => samples.map((sample) => sample[key]);
const cell = (series: Series, key: keyof Cost): string => surpriseIn(series) ?? summary(costs(series, key));

/** The cost of a wrong outcome says nothing, so it meets no target. */
function ratio(series: Series, baseline: Series, key: keyof Cost): number {
  if (surpriseIn(series) ?? surpriseIn(baseline)) return NaN;
  return pairedRatio(costs(series, key), costs(baseline, key));
}

function rowOf(name: string, size: number, one: Series, ten: Series): string[] {
  return [
    name,
    figure(size),
    cell(one, 'ms'),
    cell(ten, 'ms'),
    cell(one, 'megabytes'),
    cell(ten, 'megabytes'),
  ];
}

function growthTargets(name: string, one: Series, ten: Series): Target[] {
  return [
    target(`${name}: time`, ratio(ten, one, 'ms'), 'at most', MOST_GROWTH),
    target(`${name}: memory`, ratio(ten, one, 'megabytes'), 'at most', MOST_GROWTH),
  ];
}

export async function growthSuite({ quick, defer }: Run): Promise<Section> {
  const file = await compileChild('growth/child.ts');
  const replicaSet = await startMongod({ replicaSet: true });
  defer(replicaSet.stop);
  const standalone = await startMongod({ replicaSet: false });
  defer(standalone.stop);

  const below: string[][] = [['Below the limits', ...HEADING]];
  const past: string[][] = [['Past a limit', ...HEADING, 'ms just below it']];
  const targets: Target[] = [];
  for (const [position, { name, size, servedSize, isStandalone }] of WORKLOADS.entries()) {
    const args = [(isStandalone ? standalone : replicaSet).uri(), String(position)];
    const plan = { file, args, mostRounds: quick ? 1 : 9 };
    if (servedSize === undefined) {
      const n = quick ? size / 10 : size;
      const samples = await measure({ ...plan, sizes: { one: n, ten: 10 * n } });
      const one: Series = { samples: samples.one, expected: 'served' };
      const ten: Series = { samples: samples.ten, expected: 'served' };
      below.push(rowOf(name, n, one, ten));
      targets.push(...growthTargets(name, one, ten));
    } else {
      const samples = await measure({ ...plan, sizes: { served: servedSize, one: size, ten: 10 * size } });
      const served: Series = { samples: samples.served, expected: 'served' };
      const one: Series = { samples: samples.one, expected: 'LIMIT_EXCEEDED' };
      const ten: Series = { samples: samples.ten, expected: 'LIMIT_EXCEEDED' };
      past.push([...rowOf(name, size, one, ten), cell(served, 'ms')]);
      targets.push(
        ...growthTargets(name, one, ten),
        target(`${name}: refusal, times an answer`, ratio(ten, served, 'ms'), 'at most', 1),
      );
    }
  }
  return { tables: [below, past], targets };
}
