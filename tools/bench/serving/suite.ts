import mongoose, { type mongo } from 'mongoose';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn, requireSameAnswers } from '../harness/same-answers.js';
import type { Run } from '../harness/suite.js';
import type { Section } from '../report/section.js';
import { authorOf, postCount } from './blog.js';
import type { ServingApi } from './child.js';
import { CONTESTS } from './goals.js';
import { report, type Result } from './report.js';
import type { Throughput } from './requests.js';
import { SIDES, type Side } from './sides/side.js';
import { WORKLOADS, postOf, titleOf, type WorkloadName } from './workloads.js';

type Children = Readonly<Record<Side, Child<ServingApi>>>;

const CHECKED_REQUESTS = [0, 3, 19];
const WARM_UP_MS = 5000;
const MOST_REQUESTS_A_TURN = 30_000;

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

  let from = Math.max(...CHECKED_REQUESTS) + 1;
  const results: Result[] = [];
  // The reads come first: the compact style would also serve the drafts that the viewers create.
  for (const name of Object.keys(WORKLOADS) as WorkloadName[]) {
    const { sides } = CONTESTS[name];
    const turnOf =
      (mostMs: number) =>
      async (side: Side): Promise<Throughput> => {
        const load = { from, mostMs, mostRequests: MOST_REQUESTS_A_TURN };
        const turn = await children[side].call('turn', name, load);
        from += turn.requests;
        return turn;
      };
    // The first answer makes the plan, and the others come by it.
    await checkAnswers(name, children, stored, posts);
    await inTurns(sides, 1, turnOf(quick ? 50 : WARM_UP_MS));
    results.push({ name, turns: await inTurns(sides, quick ? 2 : 21, turnOf(quick ? 50 : 200)) });
  }
  return report(results, await inTurns(SIDES, 1, (side) => children[side].call('peakMegabytes')));
}

/** A write must also store the same document. Its title is then changed, so that the next side has to write too. */
async function checkAnswers(
  name: WorkloadName,
  children: Children,
  stored: mongo.Collection,
  posts: number,
): Promise<void> {
  for (const n of CHECKED_REQUESTS) {
    await requireSameAnswers(name, CONTESTS[name].sides, async (side) => {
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
