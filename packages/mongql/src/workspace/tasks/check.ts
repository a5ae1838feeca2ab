import { existsSync, readFileSync } from 'node:fs';
import { holdsText } from '../../files/write-text.js';
import type { Generation, Output } from '../outputs/generation.js';
import { GENERATED, type Project } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { breakingChanges } from './breaking-changes.js';
import { isIgnoredByGit } from './git.js';
import { leftOverFiles } from './left-over-files.js';
import { printDiff } from './print-diff.js';
import { runTask, STRICT_FAILURE, type TaskResult } from './task.js';

export interface CheckOptions {
  /** Fail on a warning. */
  readonly strict?: boolean | undefined;
  /** The git ref whose API must not be broken. */
  readonly base?: string | undefined;
  /** The command that regenerates this project, as the user would type it. */
  readonly regenerateCommand: string;
}

/** Compares one project's src/generated/ with what generating would give. It writes nothing. */
export function check(generation: Generation, project: Project, options: CheckOptions): Promise<TaskResult> {
  const { workspace } = generation;
  const { base, regenerateCommand, strict } = options;
  return runTask(workspace.root, async () => {
    const output = await generation.outputOf(project);
    const { warnings } = output;
    const folder = `${project.root}/${GENERATED}`;
    // A fresh clone of a workspace that ignores its generated folders has nothing that could be stale.
    const isKept =
      existsSync(workspace.path(folder)) || !isIgnoredByGit(workspace.root, `${folder}/index.ts`);
    const diffs = isKept ? diffsOf(workspace, folder, output) : [];
    const compares = isAnApi(workspace, project) && base;
    const broken = compares ? await breakingChanges(workspace, project, output, base) : [];
    const problems = [
      diffs.length > 0 &&
        [`error: ${folder} is stale or was edited.`, ...diffs, `Run: ${regenerateCommand}`].join('\n'),
      broken.length > 0 && [`error: ${project.name} breaks the API of ${base}:`, ...broken].join('\n- '),
      strict === true && warnings.length > 0 && STRICT_FAILURE,
    ].filter(Boolean);
    const state = `${isKept ? 'up to date' : 'generates, and is ignored by git'}${compares ? `; no breaking change since ${base}` : ''}`;
    return { success: problems.length === 0, report: problems.join('\n') || `${folder}: ${state}`, warnings };
  });
}

/** A resource that an app serves is compared as part of that app. */
function isAnApi(workspace: Workspace, project: Project): boolean {
  if (project.kind !== 'resource') return project.kind === 'app';
  return !workspace.all('app').some(({ resources }) => resources.includes(project.name));
}

function diffsOf(workspace: Workspace, folder: string, { files }: Output): string[] {
  const stale = [...files].flatMap(([name, text]) => {
    const file = workspace.path(folder, name);
    if (!existsSync(file)) return [`${folder}/${name} is missing.`];
    return holdsText(file, text) ? [] : [printDiff(`${folder}/${name}`, readFileSync(file, 'utf8'), text)];
  });
  const leftOver = leftOverFiles(workspace.path(folder), files);
  return [...stale, ...leftOver.map((name) => `${folder}/${name} is no longer generated: delete it.`)];
}
