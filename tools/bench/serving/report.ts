import { median, pairedRatio } from '../harness/statistics.js';
import { drawChart, type BarGroup } from '../report/chart.js';
import { figure, summary, target, type Section, type Table, type Target } from '../report/section.js';
import { CONTESTS, OURS } from './goals.js';
import type { Throughput } from './requests.js';
import { SIDES, type Side } from './sides/side.js';
import type { WorkloadName } from './workloads.js';

export interface Result {
  readonly name: WorkloadName;
  readonly turns: Partial<Record<Side, Throughput[]>>;
}

export function report(results: readonly Result[], peaks: Record<Side, number[]>): Section {
  const table = (title: string, cell: (result: Result, side: Side) => string): Table => [
    [title, ...results.map(({ name }) => name)],
    ...SIDES.map((side) => [
      side,
      ...results.map((result) => (result.turns[side] ? cell(result, side) : '')),
    ]),
  ];
  const memory = ['peak memory, MB', ...SIDES.map((side) => figure(median(peaks[side])))];
  const costs = table('Processor time, µs a request', (result, side) =>
    summary(samplesOf(result, side, 'cpuMicroseconds')),
  );
  return {
    tables: [
      table('Requests a second', (result, side) => summary(samplesOf(result, side, 'perSecond'))),
      table('Times the floor', (result, side) => ratioOf(result, side, 'floor').toFixed(2)),
      costs.map((row, index) => [...row, memory[index] ?? '']),
    ],
    targets: results.flatMap(targetsOf),
    chart: drawChart(results.filter(({ turns }) => turns['reads alone']).map(barsOf)),
  };
}

function samplesOf({ turns }: Result, side: Side, measure: keyof Throughput): number[] {
  return turns[side]?.map((turn) => turn[measure]) ?? [];
}

function ratioOf(result: Result, side: Side, baseline: Side): number {
  return pairedRatio(samplesOf(result, side, 'perSecond'), samplesOf(result, baseline, 'perSecond'));
}

function targetsOf(result: Result): Target[] {
  return CONTESTS[result.name].goals.flatMap(({ sides, baseline, times }) =>
    sides.map((side) =>
      target(`${result.name}: ${side} / ${baseline}`, ratioOf(result, side, baseline), 'at least', times),
    ),
  );
}

function barsOf(result: Result): BarGroup {
  const bars = SIDES.filter((side) => side !== 'floor').map((side) => {
    const isOurs = OURS.includes(side);
    return { label: isOurs ? `mongql ${side}` : side, share: ratioOf(result, side, 'floor'), isOurs };
  });
  return { label: result.name, bars };
}
