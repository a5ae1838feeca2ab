import { join } from 'node:path';
import type { GlobalConfig } from '../../config/options.js';
import { nounsOf, resourceName } from '../../naming/resource-names.js';
import { camelCase, guardDigit } from '../../naming/words.js';
import { GLOBAL_CONFIG, resourceFile, type ResourceProject } from '../projects/project.js';
import { ImportGraph } from '../sources/import-graph.js';
import { globalConfigOf } from '../sources/load-config.js';
import { ModuleLoader } from '../sources/module-loader.js';
import { WorkspaceError } from '../workspace-error.js';
import { adopt } from './adopt.js';
import { ensureInit } from './init.js';
import { generateCommand, generatorCommand, readLayout, workspaceOf } from './layout.js';
import { placeProject, type ProjectOptions } from './place-project.js';
import { addProject } from './project-files.js';
import { ownershipOf, schemaPaths } from './schema-paths.js';
import { chooseApps, serveResource } from './serve-resource.js';
import { renderTemplates } from './templates.js';
import type { Notes, Tree } from './tree.js';

export interface ResourceOptions extends ProjectOptions {
  readonly fields?: string | undefined;
  /** A file that already exports the schema or the model. */
  readonly from?: string | undefined;
  /** The apps that serve it, between commas. */
  readonly project?: string | undefined;
}

/** Writes a resource's library and adds it to an app. Run again, it only adds it to the app. */
export async function scaffoldResource(tree: Tree, options: ResourceOptions): Promise<Notes> {
  if (options.fields && options.from) throw new WorkspaceError('Give --fields or --from, not both.');
  await ensureInit(tree);
  const layout = await readLayout(tree);
  const workspace = workspaceOf(tree);
  const project: ResourceProject = {
    kind: 'resource',
    ...placeProject(tree, workspace, 'resource', options),
  };
  const apps = chooseApps(workspace, options.project);
  const isNew = !tree.exists(resourceFile(project, 'schema.ts'));
  const others = workspace.all('resource').map(({ name }) => resourceName(name));
  const notes =
    isNew || !workspace.find(project.name) ? await writeSources(tree, project, options, others) : [];
  addProject(tree, layout, project);
  for (const app of apps) serveResource(tree, layout, app, project);
  return [
    ...notes,
    ...(isNew ? [] : [`${resourceFile(project, 'schema.ts')} is already there, and was kept as it is.`]),
    `Next: ${apps[0] ? generateCommand(layout, apps[0].name) : `${generatorCommand(layout, 'app')} api`}`,
  ];
}

async function writeSources(
  tree: Tree,
  project: ResourceProject,
  options: ResourceOptions,
  others: readonly string[],
): Promise<Notes> {
  const resource = resourceName(options.name);
  const config = await readGlobalConfig(tree);
  const ownership = ownershipOf(resource, config, others);
  const adopted = options.from ? await adopt(tree, options.from, project) : undefined;
  renderTemplates(tree, 'resource', project.root, {
    name: project.name,
    resource,
    singular: nounsOf(resource).singular,
    identifier: `${guardDigit(camelCase(resource))}${adopted?.isModel ? 'Model' : 'Schema'}`,
    example: `hello${resource}`,
    adopted,
    paths: schemaPaths(options.fields, ownership),
    isViewer: ownership.isViewer,
    ownerOption: ownership.isViewer && typeof config.owner === 'string' ? '_id' : undefined,
  });
  if (!adopted || ownership.path === undefined || adopted.paths.includes(ownership.path)) return [];
  return [
    `The schema has no "${ownership.path}" path. Unless it has the option already, set "owner" in ${resourceFile(project, 'config.ts')} to the path that holds the owner's id, or to false for shared data.`,
  ];
}

async function readGlobalConfig(tree: Tree): Promise<GlobalConfig> {
  const loader = new ModuleLoader(tree.root, new ImportGraph(tree.root));
  return globalConfigOf(
    await loader.load(join(tree.root, GLOBAL_CONFIG), tree.read(GLOBAL_CONFIG, 'utf-8') ?? ''),
  );
}
