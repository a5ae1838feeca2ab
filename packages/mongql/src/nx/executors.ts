import type { PromiseExecutor } from '@nx/devkit';
import { stopRequest } from '../workspace/processes/stop-request.js';
import { runnerIn } from '../workspace/projects/runner.js';
import { check as checkProject, type CheckOptions } from '../workspace/tasks/check.js';
import { generate as generateProject, type GenerateOptions } from '../workspace/tasks/generate.js';
import type { Reporter } from '../workspace/tasks/run-each.js';
import { runTask } from '../workspace/tasks/task.js';
import { asBatchExecutor, asExecutor, type BatchExecutor, type Task } from './as-executor.js';

type CheckSchema = Omit<CheckOptions, 'regenerateCommand'>;

interface DevSchema {
  readonly port?: number;
}

const reporter: Reporter = {
  out: (line) => console.log(line),
  error: (line) => console.error(line),
  progress: () => undefined,
};

const checkTask: Task<CheckSchema> = (generation, project, { base, strict }, nxName) =>
  checkProject(generation, project, {
    strict,
    base: base ?? process.env.NX_BASE,
    regenerateCommand: `${runnerIn(generation.workspace.root)} nx run ${nxName}:mongql-generate`,
  });

export const generate: PromiseExecutor<GenerateOptions> = asExecutor(generateProject);
export const generateBatch: BatchExecutor<GenerateOptions> = asBatchExecutor(generateProject);
export const check: PromiseExecutor<CheckSchema> = asExecutor(checkTask);
export const checkBatch: BatchExecutor<CheckSchema> = asBatchExecutor(checkTask);
// These two load their code when they run, so that generating does not wait for it.
export const build: PromiseExecutor<object> = asExecutor(async ({ workspace }, { name }) =>
  (await import('../workspace/tasks/build.js')).build(workspace, workspace.get('app', name)),
);
export const dev: PromiseExecutor<DevSchema> = asExecutor(({ workspace: { root } }, { name }, { port }) =>
  runTask(root, async () => {
    const { develop } = await import('../workspace/dev/develop.js');
    await develop({ root, app: name, port: port?.toString(), reporter, stopped: stopRequest() });
    return { success: true, report: 'Stopped.', warnings: [] };
  }),
);
