import type { PromiseExecutor } from '@nx/devkit';
import { build as buildApp } from '../workspace/tasks/build.js';
import { check as checkProject, type CheckOptions } from '../workspace/tasks/check.js';
import { generate as generateProject, type GenerateOptions } from '../workspace/tasks/generate.js';
import { asBatchExecutor, asExecutor, type BatchExecutor, type Task } from './as-executor.js';

type CheckSchema = Omit<CheckOptions, 'mend'>;

const checkTask: Task<CheckSchema> = (generation, project, { base, strict }, nxName) =>
  checkProject(generation, project, {
    strict,
    base: base ?? process.env.NX_BASE,
    mend: `npx nx run ${nxName}:mongql-generate`,
  });

export const generate: PromiseExecutor<GenerateOptions> = asExecutor(generateProject);
export const generateBatch: BatchExecutor<GenerateOptions> = asBatchExecutor(generateProject);
export const check: PromiseExecutor<CheckSchema> = asExecutor(checkTask);
export const checkBatch: BatchExecutor<CheckSchema> = asBatchExecutor(checkTask);
export const build: PromiseExecutor<object> = asExecutor(({ workspace }, { name }) =>
  buildApp(workspace, workspace.get('app', name)),
);
