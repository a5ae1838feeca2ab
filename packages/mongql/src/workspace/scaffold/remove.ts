import { isTypeDefinitionNode, visit } from 'graphql';
import type { Compilation } from '../../engine/compilation.js';
import { resourceName } from '../../naming/resource-names.js';
import { kebabCase } from '../../naming/words.js';
import { Generation } from '../outputs/generation.js';
import { isInside } from '../projects/paths.js';
import { MARKER, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';
import { removeDependency } from './dependencies.js';
import { foreignProjects } from './foreign-projects.js';
import { importersOf } from './importers.js';
import { generateCommand, readLayout, workspaceOf } from './layout.js';
import { importNameIn, unregister } from './register.js';
import { removeJsonItems } from './tree-json.js';
import type { Notes, Tree } from './tree.js';

export interface RemoveOptions {
  readonly name: string;
  /** Remove it even though other projects refer to it. */
  readonly force?: boolean | undefined;
}

/** Deletes a resource's library, and takes it out of every app. */
export async function removeResource(tree: Tree, { name, force }: RemoveOptions): Promise<Notes> {
  const workspace = workspaceOf(tree);
  const project = workspace.get('resource', workspace.find(name) ? name : kebabCase(name));
  const resources = force ? [] : await referrersOf(workspace, project);
  const importers = force ? [] : [...importersOf(tree, workspace, project)];
  const referrers = [
    ...resources,
    ...importers
      .filter(([other]) => !resources.includes(other))
      .map(([other, file]) => `${other} (in ${file})`),
  ];
  if (referrers.length > 0) {
    throw new WorkspaceError(
      `"${project.name}" is still referred to by ${referrers.join(', ')}. Take those references out first, or add --force.`,
    );
  }
  const packageName = importNameIn(tree, project);
  if (packageName !== undefined) {
    for (const { root } of [...workspace.projects, ...foreignProjects(tree)])
      removeDependency(tree, `${root}/package.json`, packageName);
  }
  const apps = workspace.all('app').filter(({ resources }) => resources.includes(project.name));
  for (const { root } of apps) {
    removeJsonItems(tree, `${root}/${MARKER}`, ['resources'], (served) => served === project.name);
  }
  unregister(tree, project);
  tree.delete(project.root);
  const layout = await readLayout(tree);
  return apps.map((app) => `Next: ${generateCommand(layout, app.name)}`);
}

/** The resources that name this one in a `ref` or in their typedefs, or import a file of it. */
async function referrersOf(workspace: Workspace, project: ResourceProject): Promise<string[]> {
  const generation = new Generation(workspace);
  // A resource that no longer loads can still be removed.
  const own = await generation.libraryOf(project).catch(() => undefined);
  const [resource] = own?.resources ?? [];
  const names = [resource?.name ?? project.name, resource?.modelName ?? project.name].map(resourceName);
  const definitions = own?.documents[resource?.name ?? '']?.definitions ?? [];
  const types = new Set(definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));

  const referrers: string[] = [];
  for (const other of workspace.all('resource')) {
    if (other === project) continue;
    const library = await generation.libraryOf(other).catch((error: unknown) => {
      throw new WorkspaceError(
        `Cannot tell whether "${other.name}" refers to "${project.name}". Mend this, or add --force: ${messageOf(error)}`,
      );
    });
    const refers =
      library.resources.some(({ referenced }) =>
        referenced.some((model) => names.includes(resourceName(model))),
      ) ||
      mentions(library, types) ||
      [...generation.sourcesOf(other)].some((file) => isInside(workspace.path(project.root), file));
    if (refers) referrers.push(other.name);
  }
  return referrers;
}

function mentions({ documents, resources }: Compilation, types: ReadonlySet<string>): boolean {
  const document = documents[resources[0]?.name ?? ''];
  let found = false;
  if (document) {
    visit(document, {
      Name({ value }) {
        found ||= types.has(value);
      },
    });
  }
  return found;
}
