import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { launchServer } from '../../../apps/api/test/server-process.js';
import { repositoryRoot } from '../../repository.js';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn, requireSameAnswers } from '../harness/same-answers.js';
import { pairedRatio, quantile } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, type Section } from '../report/section.js';
import { postCount } from '../serving/blog.js';
import { sendLoad } from '../serving/requests.js';
import { WORKLOADS, postOf, type Workload } from '../serving/workloads.js';
import { postJson } from './post-json.js';
import type { PeerServerApi } from './peer-child.js';

const SIDES = ['mongql', 'peer tuned', 'peer'] as const;
type Side = (typeof SIDES)[number];

interface Turn {
  readonly perSecond: number;
  readonly latenciesMs: readonly number[];
}

const MOST_REQUESTS_A_TURN = 50_000;

export async function httpSuite(run: Run): Promise<Section> {
  const { quick } = run;
  const urls: Record<Side, string> = {
    mongql: await startExample(run),
    'peer tuned': await startPeer(run, 'peer tuned'),
    peer: await startPeer(run, 'peer'),
  };
  const rows: string[][] = [];
  for (const name of ['by id', 'page', 'nested'] as const) {
    const { sources, variables }: Workload = WORKLOADS[name];
    const bodyOf = (side: Side, n: number): string =>
      JSON.stringify({
        query: sources[side === 'mongql' ? 'classic' : 'peer'],
        variables: variables(postOf(n, postCount(quick)), n, side === 'mongql' ? 'classic' : 'peer'),
      });
    const check = (): Promise<void> =>
      requireSameAnswers(name, SIDES, async (side) => answerIn(await postJson(urls[side], bodyOf(side, 3))));
    const turnOf =
      (ms: number) =>
      (side: Side): Promise<Turn> =>
        load(urls[side], (n) => bodyOf(side, n), ms);

    await check();
    await inTurns(SIDES, 1, turnOf(quick ? 100 : 6000));
    // The example keeps the plans of a query that repeats, so its answer now comes by another way.
    await check();
    const turns = await inTurns(SIDES, quick ? 1 : 6, turnOf(quick ? 100 : 500));
    const rates = (side: Side): number[] => turns[side].map(({ perSecond }) => perSecond);
    for (const side of SIDES) {
      const p99 = quantile(
        turns[side].flatMap(({ latenciesMs }) => latenciesMs),
        0.99,
      );
      rows.push([
        name,
        side,
        summary(rates(side)),
        figure(pairedRatio(rates(side), rates('peer'))),
        figure(p99),
      ]);
    }
  }
  return {
    tables: [[['Workload', 'Side', 'Requests a second', 'Times the peer', 'p99, ms'], ...rows]],
    targets: [],
  };
}

async function startExample({ database, defer }: Run): Promise<string> {
  execFileSync(process.execPath, ['packages/mongql/bin/mongql.js', 'build', 'api'], { cwd: repositoryRoot });
  const env = {
    NODE_ENV: 'production',
    MONGODB_URI: await database(),
    TOKEN_SECRET: randomBytes(32).toString('hex'),
  };
  const server = launchServer(process.execPath, ['apps/api/dist/main.mjs'], env, repositoryRoot);
  defer(() => server.stop());
  return server.url();
}

async function startPeer({ database, defer }: Run, side: Side): Promise<string> {
  const child = new Child<PeerServerApi>(await compileChild('http/peer-child.ts'));
  defer(() => child.stop());
  return child.call('serve', side, await database());
}

async function load(url: string, bodyOf: (n: number) => string, mostMs: number): Promise<Turn> {
  const latenciesMs: number[] = [];
  const send = async (n: number): Promise<string> => {
    const start = performance.now();
    const response = await postJson(url, bodyOf(n));
    latenciesMs.push(performance.now() - start);
    return response;
  };
  const { perSecond } = await sendLoad(send, { from: 0, mostMs, mostRequests: MOST_REQUESTS_A_TURN });
  return { perSecond, latenciesMs };
}
