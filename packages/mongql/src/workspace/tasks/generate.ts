import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeTexts } from '../../files/write-text.js';
import type { Generation } from '../outputs/generation.js';
import { GENERATED, type Project } from '../projects/project.js';
import { leftOverFiles } from './left-over-files.js';
import { runTask, STRICT_FAILURE, type TaskResult } from './task.js';

export interface GenerateOptions {
  /** Fail on a warning, and write nothing. */
  readonly strict?: boolean | undefined;
}

/** Brings one project's src/generated/ up to date. */
export function generate(
  generation: Generation,
  project: Project,
  options: GenerateOptions,
): Promise<TaskResult> {
  const { workspace } = generation;
  return runTask(workspace.root, async () => {
    const output = await generation.outputOf(project);
    const { warnings } = output;
    if (options.strict && warnings.length > 0) return { success: false, report: STRICT_FAILURE, warnings };

    const folder = workspace.path(project.root, GENERATED);
    const written = writeTexts(new Map([...output.files].map(([name, text]) => [join(folder, name), text])));
    const removed = leftOverFiles(folder, output.files);
    for (const name of removed) rmSync(join(folder, name));
    const changes = [
      written.length > 0 && `wrote ${written.map((file) => basename(file)).join(', ')}`,
      removed.length > 0 && `removed ${removed.join(', ')}`,
    ].filter(Boolean);
    return {
      success: true,
      report: `${project.root}/${GENERATED}: ${changes.join('; ') || 'up to date'}`,
      warnings,
    };
  });
}
