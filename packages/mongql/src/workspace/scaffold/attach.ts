import { kebabCase } from '../../naming/words.js';
import { hasBanner } from '../outputs/banner.js';
import { stringAt } from '../projects/json.js';
import { APP_OUTPUTS, GENERATED, MARKER, type AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { WorkspaceError } from '../workspace-error.js';
import { foreignProjects, type ForeignProject } from './foreign-projects.js';
import { joinTargets } from './join-targets.js';
import type { Layout } from './layout.js';
import { pathInWorkspace, type ProjectOptions } from './place-project.js';
import { taskScripts } from './project-files.js';
import { createJson, readTreeJson, setJson } from './tree-json.js';
import type { Notes, Tree } from './tree.js';

/** `@acme/shop` gives `shop`. */
export function shortName(name: string): string {
  return kebabCase(name.replace(/^@[^/]*\//, ''));
}

/** The app that exists under this name, and is not mongql's yet. */
export function findAppToAttach(
  tree: Tree,
  workspace: Workspace,
  options: ProjectOptions,
): ForeignProject | undefined {
  const name = shortName(options.name);
  if (workspace.find(name)) return undefined;
  const asked = options.directory ? pathInWorkspace(tree, '--directory', options.directory) : undefined;
  const namesakes = foreignProjects(tree).filter(
    (project) =>
      !project.isLibrary &&
      (asked ?? project.root) === project.root &&
      (shortName(project.name) === name || project.root === `apps/${name}`),
  );
  const exact = namesakes.filter((project) => project.name === options.name);
  const [found, other] = exact.length > 0 ? exact : namesakes;
  if (found && other)
    throw new WorkspaceError(
      `Both ${found.root} and ${other.root} could be "${name}". Say which with --directory.`,
    );
  if (!found && stringAt(readTreeJson(tree, 'project.json'), 'name') === name)
    throw new WorkspaceError(
      `"${name}" is the project at the workspace root, and mongql joins only an app in a folder of its own. Move it into one, or choose another name.`,
    );
  return found;
}

/** Makes a project of an app that exists. Its sources stay as they are. */
export function attach(tree: Tree, layout: Layout, app: AppProject, existing: ForeignProject): Notes {
  const { root, ...marker } = app;
  const taken = APP_OUTPUTS.map((file) => `${root}/${GENERATED}/${file}`).find(
    (file) => tree.exists(file) && !hasBanner(tree.read(file, 'utf-8') ?? ''),
  );
  if (taken !== undefined)
    throw new WorkspaceError(`mongql would overwrite ${taken}. Move it, and try again.`);
  createJson(tree, `${root}/${MARKER}`, marker);
  if (layout.usesNx) return joinTargets(tree, existing);

  const manifest = `${root}/package.json`;
  for (const [name, script] of Object.entries(taskScripts(app.name))) {
    if (!stringAt(readTreeJson(tree, manifest), 'scripts', name))
      setJson(tree, manifest, ['scripts', name], script);
  }
  return tree.exists('turbo.json')
    ? []
    : [
        `Run "${layout.runner} mongql generate ${app.name}" before each build, or add --watch to keep it running.`,
      ];
}
