import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchServer } from '../../../apps/api/test/server-process.js';
import { repositoryRoot } from '../../repository.js';
import { Child, compileChild } from '../harness/child.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn, requireSameAnswers } from '../harness/same-answers.js';
import { median, pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { figure, summary, target, type Section, type Target } from '../report/section.js';
import { postCount } from '../serving/blog.js';
import type { Library } from '../serving/sides/side.js';
import { WORKLOADS, postOf, type Workload, type WorkloadName } from '../serving/workloads.js';
import type { PeerServerApi } from './peer-child.js';
import { postJson } from './post-json.js';
import { requireWrk, runWrk, type Turn } from './wrk.js';

const STYLES = ['classic', 'compact'] as const;
const SIDES = [...STYLES, 'peer tuned', 'peer'] as const;
type Side = (typeof SIDES)[number];

interface Contest {
  readonly name: WorkloadName;
  readonly sides: readonly Side[];
  /** How many times the peer's requests a second each style must reach. */
  readonly goal?: number;
}

type Result = Contest & { readonly turns: Partial<Record<Side, Turn[]>> };

const CONTESTS: readonly Contest[] = [
  { name: 'by id', sides: SIDES, goal: 1.5 },
  { name: 'page', sides: SIDES, goal: 2.5 },
  // Untuned, the peer would finish so few of these in a turn that those which wrk cuts off would count against it.
  { name: 'nested', sides: [...STYLES, 'peer tuned'] },
];
const BODIES = 2000;
/** On two cores a server's rate still doubles between its fourth second and its tenth, as V8 compiles. */
const WARM_UP_SECONDS = 10;

export async function httpSuite(run: Run): Promise<Section> {
  requireWrk();
  const { quick, defer } = run;
  const example = await startExample(run);
  const urls: Record<Side, string> = {
    classic: example,
    compact: example,
    'peer tuned': await startPeer(run, 'peer tuned'),
    peer: await startPeer(run, 'peer'),
  };
  const folder = mkdtempSync(join(tmpdir(), 'mongql-bodies-'));
  defer(() => rmSync(folder, { recursive: true }));

  const results: Result[] = [];
  for (const contest of CONTESTS) {
    const { name, sides } = contest;
    const { sources, variables }: Workload = WORKLOADS[name];
    const bodyOf = (side: Side, n: number): string => {
      const dialect = side === 'peer tuned' ? 'peer' : side;
      const post = postOf(n, postCount(quick));
      return JSON.stringify({ query: sources[dialect], variables: variables(post, n, dialect) });
    };
    for (const side of sides)
      writeFileSync(join(folder, side), Array.from({ length: BODIES }, (_, n) => bodyOf(side, n)).join('\n'));
    const ask = async (side: Side): Promise<unknown> => answerIn(await postJson(urls[side], bodyOf(side, 3)));
    const turnOf =
      (seconds: number) =>
      async (side: Side): Promise<Turn> => {
        const turn = await runWrk(urls[side], join(folder, side), quick ? 1 : seconds);
        // This waits behind the requests that wrk cut off, which would else run into the next side's turn.
        await ask(side);
        return turn;
      };

    await requireSameAnswers(name, sides, ask);
    if (!quick) await inTurns(sides, 1, turnOf(WARM_UP_SECONDS));
    const turns = await inTurns(sides, quick ? 1 : 8, turnOf(1));
    // The example keeps the plans of a query that repeats, so its answer now comes by another way.
    await requireSameAnswers(name, sides, ask);
    results.push({ ...contest, turns });
  }
  const heading = [
    'Workload',
    'Side',
    'Requests a second',
    'Times the peer',
    'Times peer tuned',
    'p99, ms',
    'wrk, % of a core',
  ];
  return { tables: [[heading, ...results.flatMap(rowsOf)]], targets: results.flatMap(targetsOf) };
}

function samplesOf({ turns }: Result, side: Side, measure: keyof Turn = 'perSecond'): number[] {
  return turns[side]?.map((turn) => turn[measure]) ?? [];
}

function ratioOf(result: Result, side: Side, baseline: Side): number {
  return pairedRatio(samplesOf(result, side), samplesOf(result, baseline));
}

function rowsOf(result: Result): string[][] {
  return result.sides.map((side) => [
    result.name,
    side,
    summary(samplesOf(result, side)),
    result.turns.peer ? figure(ratioOf(result, side, 'peer')) : '',
    figure(ratioOf(result, side, 'peer tuned')),
    figure(median(samplesOf(result, side, 'p99Ms'))),
    figure(100 * median(samplesOf(result, side, 'loadCores'))),
  ]);
}

function targetsOf(result: Result): Target[] {
  const { name, goal } = result;
  if (goal === undefined) return [];
  return STYLES.map((side) =>
    target(`${name}: ${side} / peer`, ratioOf(result, side, 'peer'), 'at least', goal),
  );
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

async function startPeer({ database, defer }: Run, library: Library): Promise<string> {
  const child = new Child<PeerServerApi>(await compileChild('http/peer-child.ts'));
  defer(() => child.stop());
  return child.call('serve', library, await database());
}
