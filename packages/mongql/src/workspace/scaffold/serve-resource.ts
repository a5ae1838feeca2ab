import { kebabCase } from '../../naming/words.js';
import { objectAt } from '../projects/json.js';
import { MARKER, type AppProject, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { WorkspaceError } from '../workspace-error.js';
import { allowDecorators } from './allow-decorators.js';
import { dependOn } from './dependencies.js';
import type { Layout } from './layout.js';
import { listAt, readTreeJson, setJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** Adds a resource to those that an app serves. */
export function serveResource(tree: Tree, layout: Layout, app: AppProject, resource: ResourceProject): void {
  const marker = `${app.root}/${MARKER}`;
  const served = listAt(tree, marker, ['resources']);
  if (!served.includes(resource.name))
    setJson(tree, marker, ['resources'], [...served, resource.name].sort());
  // An attached app holds a copy. Nx would take a dependency for an import, and make the app's tsconfig refer to it.
  if (!app.attached || !layout.usesNx) dependOn(tree, layout, app, 'dependencies', resource);
  if (!app.attached)
    allowDecorators(
      tree,
      app,
      objectAt(readTreeJson(tree, `${resource.root}/tsconfig.json`), 'compilerOptions'),
    );
}

/** The apps that `--project` names. Without it: the only app there is, if any. */
export function chooseApps(workspace: Workspace, typed: string | undefined): AppProject[] {
  if (typed) return namesIn(workspace, typed).map((name) => workspace.get('app', name, '--project: '));
  const apps = workspace.all('app');
  if (apps.length <= 1) return apps;
  throw new WorkspaceError(`Say which app with --project: ${apps.map(({ name }) => name).join(', ')}.`);
}

/** The project names in an option such as `user, BlogPost`. */
export function namesIn(workspace: Workspace, typed: string): string[] {
  return typed
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((name) => (workspace.find(name) ? name : kebabCase(name)));
}
