import type { Warning } from '../../diagnostics/group-warnings.js';
import { MongqlError } from '../../diagnostics/mongql-error.js';
import { messageOf } from '../workspace-error.js';

export interface TaskResult {
  readonly success: boolean;
  /** What was done, or what is wrong. */
  readonly report: string;
  readonly warnings: readonly Warning[];
}

/** Turns any failure into a result, so that one project cannot take its neighbours down. */
export async function runTask(root: string, task: () => Promise<TaskResult>): Promise<TaskResult> {
  try {
    return await task();
  } catch (error) {
    const warnings = (error instanceof MongqlError ? error.diagnostics : [])
      .filter(({ severity }) => severity === 'warning')
      .map((diagnostic) => ({ ...diagnostic, isDangerous: false }));
    // The engine and Node give absolute paths, which would differ between the machines that share a cache.
    return { success: false, report: `error: ${messageOf(error).replaceAll(`${root}/`, '')}`, warnings };
  }
}

export const STRICT_FAILURE = 'error: --strict allows no warnings.';
