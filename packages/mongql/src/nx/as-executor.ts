import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { ExecutorContext, PromiseExecutor, TaskGraph } from '@nx/devkit';
import { groupWarnings } from '../diagnostics/group-warnings.js';
import { Generation } from '../workspace/outputs/generation.js';
import { MARKER, type Project } from '../workspace/projects/project.js';
import { readWorkspace } from '../workspace/projects/workspace.js';
import type { TaskResult } from '../workspace/tasks/task.js';

/** `nxName` is the name that Nx knows the project by. */
export type Task<Options> = (
  generation: Generation,
  project: Project,
  options: Options,
  nxName: string,
) => Promise<TaskResult>;

interface Outcome {
  readonly success: boolean;
  readonly terminalOutput: string;
  readonly status?: 'skipped';
  readonly startTime?: number;
  readonly endTime?: number;
}

export type BatchExecutor<Options> = (
  graph: TaskGraph,
  options: Readonly<Record<string, Options>>,
  overrides: unknown,
  context: ExecutorContext,
) => AsyncGenerator<{ task: string; result: Outcome }>;

export function asExecutor<Options>(task: Task<Options>): PromiseExecutor<Options> {
  return async (options, context) => {
    const result = await run(task, generationFor(context), context, context.projectName ?? '', options);
    process.stdout.write(result.terminalOutput);
    return { success: result.success };
  };
}

/** One process for all tasks, so that mongoose, the compiler and each schema are loaded once. */
export function asBatchExecutor<Options>(task: Task<Options>): BatchExecutor<Options> {
  return async function* (graph, options, _overrides, context) {
    const generation = generationFor(context);
    const failed = new Set<string>();
    for (const id of dependenciesFirst(graph)) {
      const isBlocked = dependenciesOf(graph, id).some((dependency) => failed.has(dependency));
      const result: Outcome = isBlocked
        ? { success: false, status: 'skipped', terminalOutput: '' }
        : await run(task, generation, context, graph.tasks[id]?.target.project ?? '', options[id] as Options);
      if (!result.success) failed.add(id);
      yield { task: id, result };
    }
  };
}

async function run<Options>(
  task: Task<Options>,
  generation: Generation,
  context: ExecutorContext,
  nxName: string,
  options: Options,
): Promise<Outcome> {
  const startTime = Date.now();
  const root = context.projectsConfigurations.projects[nxName]?.root;
  const project = generation.workspace.projects.find((candidate) => candidate.root === root);
  if (!project) return { success: false, terminalOutput: `error: ${nxName} has no ${MARKER}.\n` };
  const { success, report, warnings } = await task(generation, project, options, nxName);
  return {
    success,
    terminalOutput: `${[...groupWarnings(warnings), report].join('\n')}\n`,
    startTime,
    endTime: Date.now(),
  };
}

/** Nx has already found the projects, so no folder is searched again. */
function generationFor({ root, projectsConfigurations }: ExecutorContext): Generation {
  const markers = Object.values(projectsConfigurations.projects)
    .map((project) => posix.join(project.root, MARKER))
    .filter((file) => file !== MARKER && existsSync(join(root, file)));
  return new Generation(readWorkspace(root, markers));
}

function dependenciesOf(graph: TaskGraph, id: string): string[] {
  // Before Nx 24, an edge is the id itself.
  const edges: readonly (string | { readonly id: string })[] = graph.dependencies[id] ?? [];
  return edges.map((edge) => (typeof edge === 'string' ? edge : edge.id));
}

function dependenciesFirst(graph: TaskGraph): Set<string> {
  const order = new Set<string>();
  const add = (id: string): void => {
    if (order.has(id) || !(id in graph.tasks)) return;
    dependenciesOf(graph, id).forEach(add);
    order.add(id);
  };
  Object.keys(graph.tasks).forEach(add);
  return order;
}
