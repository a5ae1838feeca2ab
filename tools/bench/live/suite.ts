import mongoose from 'mongoose';
import { createTokens } from 'mongql/server';
import { startMongod } from '../../database/mongod.js';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { median, pairedRatio, quantile } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { postJson } from '../http/post-json.js';
import { figure, summary, target, type Section } from '../report/section.js';
import { sendLoad } from '../serving/requests.js';
import type { Deliveries, LiveClientsApi } from './clients-child.js';
import { noteOf, TOKEN_SECRET, viewerOf } from './notes.js';
import type { LiveServerApi } from './server-child.js';

const { MongoClient, ObjectId } = mongoose.mongo;
const WRITES_A_SECOND = 100;

export async function liveSuite({ quick, defer }: Run): Promise<Section> {
  const [subscribers, rounds, turnMs] = quick ? [50, 2, 500] : [1000, 6, 5000];
  // The other suites' database is standalone, and has no change stream.
  const mongod = await startMongod();
  defer(mongod.stop);
  const uri = mongod.uri('live');
  const database = await MongoClient.connect(uri);
  defer(() => database.close());
  await fill(database, subscribers);

  const serverFile = await compileChild('live/server-child.ts');
  const [busy, idle] = [new Child<LiveServerApi>(serverFile), new Child<LiveServerApi>(serverFile)];
  const clients = new Child<LiveClientsApi>(await compileChild('live/clients-child.ts'));
  for (const child of [busy, idle, clients]) defer(() => child.stop());
  const urls = { beside: await busy.call('start', uri), usual: await idle.call('start', uri) };
  const query = await querier();
  for (const url of Object.values(urls)) await query(url, turnMs);

  const heldBefore = await busy.call('heldMegabytes');
  await clients.call('subscribe', uri, urls.beside, subscribers);
  const write = (ms: number): Promise<Deliveries> => clients.call('write', WRITES_A_SECOND, ms);
  // Every subscriber has had an event before anything is measured.
  await write((1000 * subscribers) / WRITES_A_SECOND);

  const alone: Deliveries[] = [];
  const held = [await busy.call('heldMegabytes')];
  for (let round = 0; round < rounds; round++) {
    alone.push(await write(2 * turnMs));
    held.push(await busy.call('heldMegabytes'));
  }
  const streams = await countStreams(database);

  const loaded: Deliveries[] = [];
  const rates = await inTurns(['usual', 'beside'] as const, rounds, async (side) => {
    const [rate, deliveries] = await Promise.all([
      query(urls[side], turnMs),
      side === 'beside' && write(turnMs),
    ]);
    if (deliveries) loaded.push(deliveries);
    return rate;
  });

  const [first = NaN, last = NaN] = [held[0], held.at(-1)];
  const missing = [...alone, ...loaded].reduce((sum, each) => sum + each.writes - each.latenciesMs.length, 0);
  const share = pairedRatio(rates.beside, rates.usual);
  return {
    tables: [
      [
        ['Delivery', 'Events', 'Median, ms', 'p99, ms'],
        deliveryRow('with no queries', alone),
        deliveryRow('while queries fill the server', loaded),
      ],
      [
        ['Server', 'Queries a second', 'Memory held, MB'],
        ['no subscribers', summary(rates.usual), figure(heldBefore)],
        [
          `${figure(subscribers)} subscribers, ${WRITES_A_SECOND} writes a second`,
          summary(rates.beside),
          `${figure(first)}, then ${figure(last)}`,
        ],
      ],
    ],
    targets: [
      target('Change streams', streams, 'exactly', 1),
      target('Events missing', missing, 'exactly', 0),
      target('Delivery at p99, ms', p99Of(alone), 'at most', 500),
      target('Delivery at p99 beside queries, ms', p99Of(loaded), 'at most', 500),
      target('Memory after the writes, times that before', last / first, 'at most', 1.1),
      target('Queries beside subscribers, times their usual rate', share, 'at least', 0.5),
    ],
  };
}

const latenciesOf = (turns: readonly Deliveries[]): number[] =>
  turns.flatMap(({ latenciesMs }) => latenciesMs);
const p99Of = (turns: readonly Deliveries[]): number => quantile(latenciesOf(turns), 0.99);

function deliveryRow(name: string, turns: readonly Deliveries[]): string[] {
  const latencies = latenciesOf(turns);
  return [name, ...[latencies.length, median(latencies), p99Of(turns)].map(figure)];
}

async function fill(database: mongoose.mongo.MongoClient, count: number): Promise<void> {
  const notes = Array.from({ length: count }, (_, index) => ({
    _id: new ObjectId(noteOf(index)),
    user: new ObjectId(viewerOf(index)),
    text: `A line of the note with the number ${index}. `.repeat(6),
  }));
  await database.db().collection('notes').insertMany(notes);
}

/** Gives a function that reads one note by its id for a while, and says how often a second. */
async function querier(): Promise<(url: string, mostMs: number) => Promise<number>> {
  const authorization = `Bearer ${await (await createTokens(TOKEN_SECRET)).issue(viewerOf(0))}`;
  const body = JSON.stringify({ query: `{ note(by: { id: "${noteOf(0)}" }) { id text } }` });
  return async (url, mostMs) => {
    const send = (): Promise<string> => postJson(url, body, { authorization });
    if (!(await send()).includes(noteOf(0))) throw new Error(`${url} does not give the note.`);
    return (await sendLoad(send, { from: 0, mostMs, mostRequests: Infinity })).perSecond;
  };
}

/** As the database counts them. */
async function countStreams(database: mongoose.mongo.MongoClient): Promise<number> {
  const cursors = await database
    .db('admin')
    .aggregate([
      { $currentOp: { allUsers: true, idleCursors: true } },
      { $match: { 'cursor.originatingCommand.pipeline.0.$changeStream': { $exists: true } } },
      { $group: { _id: '$cursor.cursorId' } },
    ])
    .toArray();
  return cursors.length;
}
