import mongoose from 'mongoose';
import { Mongql } from 'mongql';
import { answerCalls } from '../harness/answer-calls.js';
import { prepare } from '../serving/requests.js';
import { magazineSchemas, VIEWER } from './magazine.js';
import { GROUPINGS } from './workloads.js';

export interface Answer {
  readonly response: string;
  readonly ms: number;
}

const [uri] = process.argv.slice(2) as [string];
await mongoose.connect(uri);
const mongql = new Mongql({
  Schemas: magazineSchemas(),
  styles: ['compact'],
  viewer: 'Author',
  readers: 'anyone',
});
await Promise.all(Object.values(mongql.generateModels()).map((model) => model.init()));
const opened = { schema: await mongql.generateSchema() } as const;

async function timed(work: () => Promise<string>): Promise<Answer> {
  const start = performance.now();
  return { response: await work(), ms: performance.now() - start };
}

function ask(source: string): Promise<Answer> {
  const request = prepare(opened, source);
  return timed(() => request({}, VIEWER));
}

/** Sends a request so many times at once, and gives how many of them failed. */
async function refusedOf(source: string, times: number): Promise<number> {
  const request = prepare(opened, source);
  const outcomes = await Promise.allSettled(Array.from({ length: times }, () => request({}, VIEWER)));
  return outcomes.filter(({ status }) => status === 'rejected').length;
}

/** The grouping at this position, on the bare driver. */
function aggregate(position: number): Promise<Answer> {
  const posts = mongoose.connection.getClient().db().collection('posts');
  const pipeline = [...(GROUPINGS[position]?.pipeline ?? [])];
  return timed(async () => JSON.stringify({ data: await posts.aggregate(pipeline).toArray() }));
}

const api = { ask, aggregate, refusedOf };
export type CompactApi = typeof api;
answerCalls(api);
