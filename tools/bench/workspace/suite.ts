import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inTurns } from '../harness/in-turns.js';
import { median, pairedRatio } from '../harness/statistics.js';
import type { Run } from '../harness/suite.js';
import { summary, target, type Section } from '../report/section.js';
import { timeDailyLoop } from './daily-loop.js';
import { APP, LargeWorkspace, resourceFolder } from './large-workspace.js';
import { startWatching } from './watch.js';

const PLUGINS = { 'no-op': 'no-op-plugin', 'mongql-generate': 'mongql/plugin' } as const;
const EDITED = 1;

interface NxRun {
  readonly seconds: number;
  /** The tasks that did not come from the cache. */
  readonly ran: number;
}

export async function workspaceSuite({ quick, defer }: Run): Promise<Section> {
  const workspace = new LargeWorkspace(newFolder(defer), quick ? 3 : 200);
  await workspace.create();
  const rounds = quick ? 1 : 3;
  const tasks = workspace.resources + 1;

  let edits = 0;
  const afterEdit = async <Result>(generate: () => Promise<Result>): Promise<Result> => {
    const path = `addedByEdit${++edits}`;
    workspace.writeSchema(EDITED, { [path]: { type: 'String' } });
    const result = await generate();
    for (const folder of [resourceFolder(EDITED), APP])
      if (!workspace.read(`${folder}/src/generated/schema.graphql`).includes(path))
        throw new Error(`An edit did not reach ${folder}.`);
    return result;
  };

  const cold = await inTurns(['no-op', 'mongql-generate'], rounds, (name) => {
    workspace.makeCold();
    return runNx(workspace, name, tasks);
  });
  // With an odd number of rounds mongql ran last, so its cache is full.
  const warm = await inTurns(['cached', 'edited'], rounds, (kind) =>
    kind === 'cached'
      ? runNx(workspace, 'mongql-generate', 0)
      : afterEdit(() => runNx(workspace, 'mongql-generate')),
  );

  const watcher = startWatching(workspace);
  defer(watcher.stop);
  await watcher.idle();
  const { watched } = await inTurns(['watched'], rounds + 2, () => afterEdit(() => secondsOf(watcher.idle)));
  await watcher.stop();

  const small = new LargeWorkspace(newFolder(defer), quick ? 3 : 10);
  await small.create();
  const served = await timeDailyLoop(small, quick ? 1 : 7);

  const seconds = (runs: readonly NxRun[]): number[] => runs.map((run) => run.seconds);
  const [noOp, generated] = [seconds(cold['no-op']), seconds(cold['mongql-generate'])];
  const [cached, edited] = [seconds(warm.cached), seconds(warm.edited)];
  return {
    tables: [
      [
        [`${workspace.resources} resources and one app`, 'Seconds'],
        [`Nx, cold, ${tasks} no-op tasks`, summary(noOp)],
        ['Nx, cold', summary(generated)],
        ['Nx, all from the cache', summary(cached)],
        ['Nx, after one edit', summary(edited)],
        ['`generate --watch`, after one edit', summary(watched)],
      ],
      [
        [`${small.resources} resources and one app`, 'Seconds'],
        ['`nx run api:dev`, from an edit to an answer that has it', summary(served)],
      ],
    ],
    targets: [
      target('cold: time, times that of no-op tasks', pairedRatio(generated, noOp), 'at most', 4),
      target('one edit: tasks that run', Math.max(...warm.edited.map(({ ran }) => ran)), 'exactly', 2),
      target('one edit: time, times that of a cached run', pairedRatio(edited, cached), 'at most', 2.5),
      target('watch: seconds until library and app are rewritten', median(watched), 'at most', 1),
      target('dev: seconds until an edit is served', median(served), 'at most', 2),
    ],
  };
}

function newFolder(defer: Run['defer']): string {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'mongql-bench-')));
  defer(() => rmSync(root, { recursive: true, force: true }));
  return root;
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function runNx(
  workspace: LargeWorkspace,
  name: keyof typeof PLUGINS,
  expected?: number,
): Promise<NxRun> {
  workspace.usePlugin(PLUGINS[name]);
  let output = '';
  const seconds = await secondsOf(async () => {
    output = await workspace.run(`nx run-many -t ${name} --outputStyle=static`);
  });
  const lines = [...output.matchAll(/^> nx run (\S+)(.*)$/gm)];
  const cached = new Set(lines.filter(([, , note]) => note?.includes('cache')).map(([, task]) => task));
  const all = new Set(lines.map(([, task]) => task)).size;
  const ran = all - cached.size;
  if (all !== workspace.resources + 1 || ran !== (expected ?? ran))
    throw new Error(`Nx ran ${ran} of ${all} ${name} tasks:\n${output.slice(-2000)}`);
  return { seconds, ran };
}
