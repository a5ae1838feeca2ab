import mongoose from 'mongoose';
import { Child, compileChild } from '../harness/child.js';
import { pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, target, type Section, type Target } from '../report/section.js';
import { postCount } from '../serving/blog.js';
import type { ScaleApi } from './child.js';

interface Order {
  readonly name: string;
  readonly orderBy: object[];
  /** Every order ends on `_id`, so its index does too. */
  readonly index?: Record<string, 1 | -1>;
}

const ORDERS: readonly Order[] = [
  { name: 'no orderBy', orderBy: [] },
  { name: 'newest first', orderBy: [{ createdAt: 'DESC' }], index: { createdAt: -1, _id: 1 } },
  { name: 'by a value that all share', orderBy: [{ status: 'ASC' }], index: { status: 1, _id: 1 } },
];
const STEPS = 10;

export async function scaleSuite({ quick, database, defer }: Run): Promise<Section> {
  const uri = await database();
  const child = new Child<ScaleApi>(await compileChild('scale/child.ts'), [uri, String(postCount(quick))]);
  defer(() => child.stop());
  const client = await mongoose.mongo.MongoClient.connect(uri);
  defer(() => client.close());
  const posts = client.db().collection('posts');

  const rows: string[][] = [];
  const targets: Target[] = [];
  for (const { name, orderBy, index } of ORDERS) {
    const indexName = index && (await posts.createIndex(index));
    const { first, last } = await child.call('cursorPages', orderBy, quick ? 4 : 60);
    if (indexName) await posts.dropIndex(indexName);
    rows.push([name, summary(first), summary(last)]);
    targets.push(target(`${name}: last page, times the first`, pairedRatio(last, first), 'at most', 2));
  }

  const step = quick ? 200 : 10_000;
  const heap = await child.call('heapAfterSteps', STEPS, step);
  const [early = NaN, late = NaN] = [heap[0], heap.at(-1)];
  const growth = `memory after ${figure(STEPS * step)} requests, times that after ${figure(step)}`;
  return {
    tables: [
      [['Cursor order', 'First page, ms', 'Last page, ms'], ...rows],
      [
        ['Requests, thousands', ...heap.map((_, index) => figure(((index + 1) * step) / 1000))],
        ['Memory in use, MB', ...heap.map(figure)],
      ],
    ],
    targets: [...targets, target(growth, late / early, 'at most', 1.1)],
  };
}
