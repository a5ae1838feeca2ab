import { didYouMean } from '../diagnostics/did-you-mean.js';
import { develop } from '../workspace/dev/develop.js';
import { Generation } from '../workspace/outputs/generation.js';
import type { Project } from '../workspace/projects/project.js';
import { runnerIn } from '../workspace/projects/runner.js';
import { findWorkspaceRoot, readWorkspace, type Workspace } from '../workspace/projects/workspace.js';
import { build } from '../workspace/tasks/build.js';
import { check } from '../workspace/tasks/check.js';
import { generate } from '../workspace/tasks/generate.js';
import { runEach } from '../workspace/tasks/run-each.js';
import type { TaskResult } from '../workspace/tasks/task.js';
import { Watcher } from '../workspace/tasks/watch.js';
import { WorkspaceError } from '../workspace/workspace-error.js';
import type { Terminal } from './terminal.js';

export interface Flags {
  readonly only?: boolean;
  readonly strict?: boolean;
  readonly watch?: boolean;
  readonly base?: string;
  readonly port?: string;
}

type Task = (project: Project) => Promise<TaskResult>;

export async function runGenerate(names: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const root = findWorkspaceRoot(terminal.cwd);
  const workspace = readWorkspace(root);
  const projects = select(workspace, names, flags);
  const run = (generation: Generation, chosen: readonly Project[]): Promise<Set<Project>> =>
    runEach(generation.workspace, chosen, terminal, (project) => generate(generation, project, flags));
  if (!flags.watch) return throwOnFailures(await run(new Generation(workspace), projects));

  const watcher = new Watcher(root, {
    run: async (generation, reached) => {
      const chosen = select(generation.workspace, names, flags).filter((project) => reached.has(project));
      const failed = await run(generation, chosen);
      terminal.out('Watching for changes.');
      return failed;
    },
    fail: (message) => terminal.error(`error: ${message}`),
  });
  const interrupted = terminal.interrupted();
  await watcher.start();
  await interrupted;
  await watcher.close();
}

export async function runCheck(names: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const workspace = readWorkspace(findWorkspaceRoot(terminal.cwd));
  const generation = new Generation(workspace);
  const base = flags.base ?? process.env.NX_BASE;
  const task: Task = (project) =>
    check(generation, project, {
      strict: flags.strict,
      base,
      regenerateCommand: `${runnerIn(workspace.root)} mongql generate ${project.name}`,
    });
  // A stale resource does not stop its app's check, which has the breaking changes to tell.
  throwOnFailures(await runEach(undefined, select(workspace, names, flags), terminal, task));
}

export async function runBuild(name: string, terminal: Terminal): Promise<void> {
  const workspace = readWorkspace(findWorkspaceRoot(terminal.cwd));
  const app = workspace.get('app', name);
  throwOnFailures(await runEach(undefined, [app], terminal, () => build(workspace, app)));
}

export function runDev(app: string, { port }: Flags, terminal: Terminal): Promise<void> {
  const root = findWorkspaceRoot(terminal.cwd);
  return develop({
    root,
    app,
    port,
    reporter: terminal,
    stopped: terminal.interrupted({ orOrphaned: true }),
  });
}

function select(workspace: Workspace, names: readonly string[], { only }: Flags): Project[] {
  const { projects } = workspace;
  if (projects.length === 0)
    throw new WorkspaceError(
      `There is no project yet. Run "${runnerIn(workspace.root)} mongql resource user".`,
    );
  const chosen = new Set(
    names.map((name) => {
      const project = workspace.find(name);
      if (project) return project;
      const known = projects.map((other) => other.name);
      throw new WorkspaceError(`There is no project named "${name}".${didYouMean(name, known)}`);
    }),
  );
  if (!only)
    for (const project of chosen) for (const other of workspace.upstreamOf(project)) chosen.add(other);
  return projects.filter((project) => names.length === 0 || chosen.has(project));
}

function throwOnFailures(failed: ReadonlySet<Project>): void {
  if (failed.size > 0) throw new WorkspaceError(`${[...failed].map(({ name }) => name).join(', ')} failed.`);
}
