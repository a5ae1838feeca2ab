import { GLOBAL_CONFIG, resourceFile, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';

/** The modules that generating a resource runs first, as absolute paths. */
export function sourceEntries(workspace: Workspace, project: ResourceProject): string[] {
  const files = [GLOBAL_CONFIG, resourceFile(project, 'schema.ts'), resourceFile(project, 'config.ts')];
  return files.map((file) => workspace.path(file));
}
