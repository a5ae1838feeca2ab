import { resolve } from 'node:path';
import { kebabCase } from '../../naming/words.js';
import { isInside, relativePath } from '../projects/paths.js';
import type { Kind } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { WorkspaceError } from '../workspace-error.js';
import { foreignProjects } from './foreign-projects.js';
import type { Tree } from './tree.js';

export interface ProjectOptions {
  readonly name: string;
  /** The project's own folder, from the workspace root. */
  readonly directory?: string | undefined;
}

const DEFAULT_PARENT: Readonly<Record<Kind, string>> = {
  resource: 'packages/resources',
  app: 'apps',
  client: 'packages',
};

/** The name and the folder of a new project, or of the same one made before. */
export function placeProject(
  tree: Tree,
  workspace: Workspace,
  kind: Kind,
  options: ProjectOptions,
): { name: string; root: string } {
  const name = kebabCase(options.name);
  if (name === '') throw new WorkspaceError(`"${options.name}" is no name: it needs a letter or a digit.`);
  const asked = options.directory ? pathInWorkspace(tree, '--directory', options.directory) : undefined;
  const known = workspace.find(name);
  if (known?.kind === kind && (asked ?? known.root) === known.root) return { name, root: known.root };

  const root = asked ?? `${DEFAULT_PARENT[kind]}/${name}`;
  const namesake = known?.root ?? foreignProjectNamed(tree, name);
  if (namesake !== undefined) {
    throw new WorkspaceError(`The project in ${namesake} is already named "${name}". Choose another name.`);
  }
  const isTaken =
    ['package.json', 'project.json'].some((file) => tree.exists(`${root}/${file}`)) ||
    workspace.projects.some(
      (other) => `${other.root}/`.startsWith(`${root}/`) || root.startsWith(`${other.root}/`),
    );
  if (isTaken) {
    throw new WorkspaceError(
      `${root} belongs to another project. Give --directory a folder for "${name}" alone, such as ${DEFAULT_PARENT[kind]}/my-${name}.`,
    );
  }
  return { name, root };
}

/** An option's path from the workspace root, however it was written. */
export function pathInWorkspace(tree: Tree, option: string, typed: string): string {
  const absolute = resolve(tree.root, typed.replaceAll('\\', '/'));
  const path = relativePath(tree.root, absolute);
  if (path === '' || !isInside(tree.root, absolute) || path.split('/').includes('node_modules')) {
    throw new WorkspaceError(`${option} must lie below the workspace root, outside node_modules: ${typed}`);
  }
  return path;
}

/** Nx refuses a whole workspace in which two projects share a name. */
function foreignProjectNamed(tree: Tree, name: string): string | undefined {
  if (!tree.exists('nx.json')) return undefined;
  return foreignProjects(tree).find((project) => project.name === name)?.root;
}
