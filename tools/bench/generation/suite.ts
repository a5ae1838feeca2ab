import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { requireSameAnswers } from '../harness/same-answers.js';
import { median, pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, target, type Section } from '../report/section.js';
import type { Generated, GenerationApi, Side } from './child.js';

const SIDES: readonly Side[] = ['classic', 'compact', 'peer'];

interface Size {
  readonly count: number;
  readonly of: (side: Side, measure: Exclude<keyof Generated, 'served'>) => number[];
}

export async function generationSuite({ quick }: Run): Promise<Section> {
  const file = await compileChild('generation/child.ts');
  const generate = async (side: Side, count: number): Promise<Generated> => {
    const child = new Child<GenerationApi>(file);
    return child.call('generate', side, count).finally(() => child.stop());
  };
  const measure = async (count: number, rounds: number): Promise<Size> => {
    const runs = await inTurns(SIDES, quick ? 1 : rounds, (side) => generate(side, count));
    return { count, of: (side, key) => runs[side].map((run) => run[key]) };
  };

  await requireSameAnswers('The paths served', SIDES, async (side) => (await generate(side, 3)).served);
  const small = await measure(quick ? 2 : 10, 3);
  const middle = await measure(quick ? 5 : 100, 7);
  const large = await measure(quick ? 50 : 1000, 3);

  const rows = [small, middle, large].flatMap(({ count, of }) =>
    SIDES.map((side) => [
      figure(count),
      side,
      summary(of(side, 'totalMs')),
      summary(of(side, 'importMs')),
      summary(of(side, 'megabytes')),
      figure(median(of(side, 'types'))),
    ]),
  );
  const growth = (key: 'totalMs' | 'megabytes'): number =>
    median(large.of('classic', key)) / median(middle.of('classic', key));
  const [at, grown] = [`${middle.count} resources`, `${figure(large.count)} resources`];
  const speed = (side: Side): number => pairedRatio(middle.of('peer', 'totalMs'), middle.of(side, 'totalMs'));
  const memory = (side: Side): number =>
    pairedRatio(middle.of(side, 'megabytes'), middle.of('peer', 'megabytes'));
  return {
    tables: [[['Resources', 'Side', 'Time, ms', 'Of that import, ms', 'Peak memory, MB', 'Types'], ...rows]],
    targets: [
      target(`${at}, classic: speed, times the peer's`, speed('classic'), 'at least', 1),
      target(`${at}, classic: memory, times the peer's`, memory('classic'), 'at most', 1),
      target(`${at}, compact: speed, times the peer's`, speed('compact'), 'at least', 1.5),
      target(`${at}, compact: memory, times the peer's`, memory('compact'), 'at most', 1),
      target(`${grown}, classic: time, times that of ${middle.count}`, growth('totalMs'), 'at most', 12),
      target(`${grown}, classic: memory, times that of ${middle.count}`, growth('megabytes'), 'at most', 12),
    ],
  };
}
