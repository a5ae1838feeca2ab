import { groupWarnings, type Warning } from '../../diagnostics/group-warnings.js';
import type { Project } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import type { TaskResult } from './task.js';

/** Where tasks tell what they do. */
export interface Reporter {
  out(line: string): void;
  error(line: string): void;
  /** Shows a passing line to a person, in place of the last one. */
  progress(text: string): void;
}

/** Returns those that failed. Given the `chain`, a project is skipped when one that it is made from has failed. */
export async function runEach(
  chain: Workspace | undefined,
  projects: readonly Project[],
  reporter: Reporter,
  task: (project: Project) => Promise<TaskResult>,
): Promise<Set<Project>> {
  const failed = new Set<Project>();
  const all: Warning[] = [];
  for (const [index, project] of projects.entries()) {
    const blocker = chain?.upstreamOf(project).find((other) => failed.has(other));
    reporter.progress(`[${index + 1}/${projects.length}] ${project.name}`);
    const { success, report, warnings } = blocker
      ? { success: false, report: `skipped, since ${blocker.name} failed`, warnings: [] }
      : await task(project);
    reporter.progress('');
    all.push(...warnings);
    if (success) reporter.out(report);
    else reporter.error(`${project.name}: ${report}`);
    if (!success) failed.add(project);
  }
  for (const warning of groupWarnings(all)) reporter.error(warning);
  return failed;
}
