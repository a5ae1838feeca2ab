import mongoose, { type mongo } from 'mongoose';
import { startMongod } from '../../database/mongod.js';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn, requireSameAnswers } from '../harness/same-answers.js';
import { pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, target, type Section, type Target } from '../report/section.js';
import { idOf } from '../serving/blog.js';
import type { Answer, CompactApi } from './child.js';
import { fillMagazine, VIEWER } from './magazine.js';
import { profileOf, type Profile } from './profile.js';
import { CONDITIONS, GROUPINGS, type Condition } from './workloads.js';

/** A filled database, and processes that serve it. */
interface Site {
  readonly posts: number;
  readonly database: mongo.Db;
  readonly server: Child<CompactApi>;
  readonly addServer: () => Promise<Child<CompactApi>>;
}

const INCREMENTS = 300;
const SIDES = ['mongql', 'by hand'] as const;

async function openSite(uri: string, posts: number, file: string, defer: Run['defer']): Promise<Site> {
  const client = await mongoose.mongo.MongoClient.connect(uri);
  defer(() => client.close());
  await fillMagazine(client.db(), posts);
  const addServer = async (): Promise<Child<CompactApi>> => {
    const server = new Child<CompactApi>(file, [uri]);
    defer(() => server.stop());
    // It answers once it has started and its indexes are built.
    await server.call('ask', '{ me { id } }');
    return server;
  };
  const server = await addServer();
  await client.db('admin').command({ fsync: 1 });
  return { posts, database: client.db(), server, addServer };
}

async function readsOf({ name, source, matches }: Condition, site: Site): Promise<Profile> {
  const [{ response }, profile] = await profileOf(site.database, () => site.server.call('ask', source));
  const { totalCount } = answerIn(response) as { totalCount: number };
  if (totalCount !== matches(site.posts))
    throw new Error(`${name}: ${totalCount} matches, where there are ${matches(site.posts)}.`);
  return profile;
}

async function conditions(small: Site, large: Site): Promise<Section> {
  const sizes = `${figure(small.posts)} and ${figure(large.posts)} posts`;
  const rows = [[`Condition, at ${sizes}`, 'Reads', 'Further batches', 'Documents examined']];
  const targets: Target[] = [];
  for (const condition of CONDITIONS) {
    const { name } = condition;
    const [one, ten] = [await readsOf(condition, small), await readsOf(condition, large)];
    const both = (key: keyof Profile): string => `${figure(one[key])} and ${figure(ten[key])}`;
    rows.push([name, both('reads'), both('batches'), both('documents')]);
    targets.push(
      target(`${name}: % of a collection in one read`, 100 * ten.largestShare, 'at most', 10),
      target(`${name}: more reads at ten times the data`, ten.reads - one.reads, 'exactly', 0),
    );
  }
  return { tables: [rows], targets };
}

async function groupedCounts({ server }: Site, rounds: number): Promise<Section> {
  const rows = [['Grouped count', 'mongql, ms', 'By hand, ms']];
  const targets: Target[] = [];
  for (const [position, { name, source }] of GROUPINGS.entries()) {
    const ask = (side: (typeof SIDES)[number]): Promise<Answer> =>
      side === 'mongql' ? server.call('ask', source) : server.call('aggregate', position);
    await requireSameAnswers(name, SIDES, async (side) => answerIn((await ask(side)).response));
    await inTurns(SIDES, 2, ask);
    const { mongql, 'by hand': byHand } = await inTurns(SIDES, rounds, async (side) => (await ask(side)).ms);
    rows.push([name, summary(mongql), summary(byHand)]);
    targets.push(target(`count ${name}: time, times by hand`, pairedRatio(mongql, byHand), 'at most', 1.2));
  }
  return { tables: [rows], targets };
}

async function increments({ posts, database, server, addServer }: Site): Promise<Section> {
  // The last post is the viewer's.
  const id = idOf('post', posts - 1);
  const filter = { _id: new mongoose.mongo.ObjectId(id), author: new mongoose.mongo.ObjectId(VIEWER) };
  const source = `mutation { postUpdate(by: { id: "${id}" }, edit: { likes: { inc: 1 } }) { likes } }`;
  const several = [server, await addServer(), await addServer(), await addServer()];
  const rows = [[`${INCREMENTS} increments at once`, 'Counted', 'Refused', 'Until the last, ms']];
  const targets: Target[] = [];
  for (const [name, servers] of Object.entries({ 'one process': [server], 'four processes': several })) {
    await database.collection('posts').updateOne(filter, { $set: { likes: 0 } });
    const start = performance.now();
    const refusals = await Promise.all(
      servers.map((each) => each.call('refusedOf', source, INCREMENTS / servers.length)),
    );
    const ms = performance.now() - start;
    const refused = refusals.reduce((sum, count) => sum + count);
    const counted = Number((await database.collection('posts').findOne(filter))?.likes);
    rows.push([name, figure(counted), figure(refused), figure(ms)]);
    targets.push(
      target(`increments, ${name}: counted`, counted, 'exactly', INCREMENTS),
      target(`increments, ${name}: refused`, refused, 'exactly', 0),
    );
  }
  return { tables: [rows], targets };
}

export async function compactSuite({ quick, defer }: Run): Promise<Section> {
  const file = await compileChild('compact/child.ts');
  const mongod = await startMongod({ replicaSet: true });
  defer(mongod.stop);
  const posts = quick ? 20_000 : 100_000;
  const small = await openSite(mongod.uri('small'), posts / 10, file, defer);
  const large = await openSite(mongod.uri('large'), posts, file, defer);
  const sections = [
    await conditions(small, large),
    await groupedCounts(large, quick ? 3 : 21),
    await increments(large),
  ];
  return {
    tables: sections.flatMap(({ tables }) => tables),
    targets: sections.flatMap(({ targets }) => targets),
  };
}
