import mongoose from 'mongoose';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn, requireSameAnswers } from '../harness/same-answers.js';
import { median, pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { drawChart } from '../report/chart.js';
import { figure, summary, target, type Section, type Target } from '../report/section.js';
import { authorOf, postCount } from './blog.js';
import type { ServingApi } from './child.js';
import type { Throughput } from './requests.js';
import { SIDES, type Side } from './sides/side.js';
import { WORKLOADS, postOf, titleOf, type WorkloadName } from './workloads.js';

type Children = Readonly<Record<Side, Child<ServingApi>>>;

interface Result {
  readonly name: WorkloadName;
  readonly turns: Record<Side, Throughput[]>;
}

/** How many times each baseline's requests a second mongql must reach. */
const GOALS: Readonly<Record<WorkloadName, Partial<Record<Side, number>>>> = {
  'by id': { floor: 0.85, 'peer tuned': 1 },
  page: { floor: 0.9, 'peer tuned': 1 },
  nested: { floor: 1, 'peer tuned': 1, peer: 8 },
  count: { peer: 1 },
  create: { peer: 1 },
  update: { peer: 1 },
};
const NAMES = Object.keys(WORKLOADS) as WorkloadName[];
const CHECKED_REQUESTS = [0, 3, 19];
const MOST_REQUESTS_A_TURN = 20_000;

export async function servingSuite({ quick, database, defer }: Run): Promise<Section> {
  const [file, uri, posts] = [await compileChild('serving/child.ts'), await database(), postCount(quick)];
  const children = Object.fromEntries(
    SIDES.map((side) => [side, new Child<ServingApi>(file, [side, uri, String(posts)])]),
  ) as Children;
  for (const side of SIDES) defer(() => children[side].stop());
  const client = await mongoose.mongo.MongoClient.connect(uri);
  const stored = client.db().collection('posts');
  defer(() => client.close());
  // The later suites find as many posts as this one did.
  defer(() => stored.deleteMany({ status: 'draft' }));
  await checkAnswers(children, stored, posts);

  let from = Math.max(...CHECKED_REQUESTS) + 1;
  const results: Result[] = [];
  for (const name of NAMES) {
    const turnOf =
      (mostMs: number) =>
      async (side: Side): Promise<Throughput> => {
        const turn = await children[side].call('turn', name, {
          from,
          mostMs,
          mostRequests: MOST_REQUESTS_A_TURN,
        });
        from += turn.requests;
        return turn;
      };
    await inTurns(SIDES, 1, turnOf(quick ? 100 : 3000));
    results.push({ name, turns: await inTurns(SIDES, quick ? 2 : 20, turnOf(quick ? 100 : 250)) });
  }
  const peaks = await inTurns(SIDES, 1, (side) => children[side].call('peakMegabytes'));
  return report(results, peaks);
}

/** A write must also store the same document. Its title is then changed, so that the next side has to write too. */
async function checkAnswers(
  children: Children,
  stored: mongoose.mongo.Collection,
  posts: number,
): Promise<void> {
  for (const name of NAMES) {
    for (const n of CHECKED_REQUESTS) {
      await requireSameAnswers(name, SIDES, async (side) => {
        const answer = answerIn(await children[side].call('answer', name, n));
        if (!('writes' in WORKLOADS[name])) return answer;
        const written = await stored.findOneAndUpdate(
          { author: new mongoose.Types.ObjectId(authorOf(postOf(n, posts))), title: titleOf(n) },
          { $set: { title: 'Checked' } },
          { projection: { _id: 0, createdAt: 0, updatedAt: 0 } },
        );
        if (!written) throw new Error(`${name}: ${side} stored nothing.`);
        return { answer, written };
      });
    }
  }
}

function rates({ turns }: Result, side: Side): number[] {
  return turns[side].map(({ perSecond }) => perSecond);
}

function targetsOf(result: Result): Target[] {
  return Object.entries(GOALS[result.name]).map(([baseline, goal]) => {
    const ratio = pairedRatio(rates(result, 'mongql'), rates(result, baseline as Side));
    return target(`${result.name}: mongql / ${baseline}`, ratio, 'at least', goal);
  });
}

function report(results: readonly Result[], peaks: Record<Side, number[]>): Section {
  const compared = SIDES.filter((side) => side !== 'floor');
  const groups = results.map((result) => ({
    label: result.name,
    shares: compared.map((side) => pairedRatio(rates(result, side), rates(result, 'floor'))),
  }));
  const speeds = results.map((result) => [result.name, ...SIDES.map((side) => summary(rates(result, side)))]);
  const costs = results.map(({ name, turns }) => [
    `${name}, µs a request`,
    ...SIDES.map((side) => summary(turns[side].map(({ cpuMicroseconds }) => cpuMicroseconds))),
  ]);
  const memory = ['peak memory, MB', ...SIDES.map((side) => figure(median(peaks[side])))];
  return {
    tables: [
      [['Requests a second', ...SIDES], ...speeds],
      [['Processor time and memory', ...SIDES], ...costs, memory],
    ],
    targets: results.flatMap(targetsOf),
    chart: drawChart(compared, groups),
  };
}
