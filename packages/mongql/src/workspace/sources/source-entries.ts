import { GLOBAL_CONFIG, resourceFile, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';

/** The modules of a resource that generating starts from, as absolute paths. */
export function sourceEntries(workspace: Workspace, project: ResourceProject): string[] {
  const files = [GLOBAL_CONFIG, resourceFile(project, 'schema.ts'), resourceFile(project, 'config.ts')];
  // An attached app's output holds the whole library, with its resolvers.
  if (workspace.all('app').some(({ attached, resources }) => attached && resources.includes(project.name)))
    files.push(resourceFile(project, 'resolvers.ts'), `${project.root}/src/index.ts`);
  return files.map((file) => workspace.path(file));
}
