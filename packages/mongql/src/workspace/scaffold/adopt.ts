import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { globSync } from 'tinyglobby';
import type { GlobalConfig } from '../../config/options.js';
import { compileLibrary } from '../../engine/compile.js';
import type { Resource } from '../../model/resource.js';
import { kebabCase } from '../../naming/words.js';
import { resourceFile, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { findModels, type FoundModel } from '../sources/find-models.js';
import { CODE_FILE, CODE_FILES, ImportGraph, NO_SOURCES } from '../sources/import-graph.js';
import { ModuleLoader } from '../sources/module-loader.js';
import { WorkspaceError, messageOf } from '../workspace-error.js';
import { adoptionNotes } from './adoption-notes.js';
import { planAdoptions, type Adoption } from './adoption-plan.js';
import { allowDecorators, decoratorOptionsOf } from './allow-decorators.js';
import { ensureInit } from './init.js';
import { commandAfterResource, readLayout, workspaceOf } from './layout.js';
import { pathInWorkspace, placeProject } from './place-project.js';
import { addProject } from './project-files.js';
import { readGlobalConfig, renderResource } from './resource-files.js';
import { schemaSourceOf } from './schema-source.js';
import { chooseApps, serveResource } from './serve-resource.js';
import type { Notes, Tell, Tree } from './tree.js';

export interface AdoptOptions {
  /** The folder of models, from the workspace root. */
  readonly folder: string;
  /** Where the new projects go, from the workspace root. */
  readonly directory?: string | undefined;
  /** The apps that serve them, between commas. */
  readonly project?: string | undefined;
}

/** Makes a private, read-only resource of each model in a folder. The models stay where they are, as they are. */
export async function adoptModels(tree: Tree, options: AdoptOptions, tell: Tell): Promise<Notes> {
  const folder = pathInWorkspace(tree, 'The folder', options.folder);
  if (!statSync(join(tree.root, folder), { throwIfNoEntry: false })?.isDirectory())
    throw new WorkspaceError(
      `${folder} is no folder. Give the folder of your models, from the workspace root.`,
    );
  await ensureInit(tree);
  const layout = await readLayout(tree);
  const workspace = workspaceOf(tree);
  const apps = chooseApps(workspace, options.project);
  const global = await readGlobalConfig(tree);
  const graph = new ImportGraph(tree.root);
  const search = { root: tree.root, graph, loader: new ModuleLoader(tree.root, graph), tell };
  const { models, looseSchemas, failures } = await findModels(join(tree.root, folder), search);
  // Some frameworks compile the models themselves, and the files export only schemas.
  const plan = planAdoptions(models.length > 0 ? models : looseSchemas, global);
  const left = [
    ...failures,
    ...describeUpperCaseFiles(tree, folder),
    ...(models.length > 0 ? looseSchemas.map(describeLooseSchema) : []),
  ];

  const adopted = new Map<ResourceProject, Resource>();
  const kept = new Set<string>();
  for (const adoption of plan.adoptions) {
    try {
      const project = placeAdoption(tree, workspace, adoption, options.directory);
      if (tree.exists(resourceFile(project, 'schema.ts'))) kept.add(project.name);
      else {
        refuseNamesake(adoption, plan.adoptions);
        adopted.set(project, compileAdoption(adoption, global));
        const source = schemaSourceOf(tree, graph, adoption.found, project);
        renderResource(tree, project, { resource: adoption.name, source, options: adoption.options });
      }
      addProject(tree, layout, project);
      allowDecorators(tree, project, decoratorOptionsOf(tree, graph, adoption.found.file));
      for (const app of apps) serveResource(tree, layout, app, project);
    } catch (error) {
      left.push(`${adoption.found.file}: ${messageOf(error)}`);
    }
  }
  if (adopted.size + kept.size === 0)
    throw new WorkspaceError([`No model in ${folder} could be adopted.`, ...left].join('\n- '));
  const next = commandAfterResource(layout, apps);
  return adoptionNotes({ adopted, kept: [...kept], left, otherViewer: plan.otherViewer, next });
}

/** Two resources of one name cannot be linked, and nothing tells which of the two the application uses. */
function refuseNamesake(adoption: Adoption, all: readonly Adoption[]): void {
  const other = all.find((each) => each !== adoption && kebabCase(each.name) === kebabCase(adoption.name));
  if (other)
    throw new WorkspaceError(
      `${other.found.file} also has a model named ${other.name}. Adopt the right one with "resource --from".`,
    );
}

/** A model may have the name of a project that is no resource, such as `App`. */
function placeAdoption(
  tree: Tree,
  workspace: Workspace,
  { name }: Adoption,
  parent: string | undefined,
): ResourceProject {
  const place = (typed: string): ResourceProject => {
    const isKnown = workspace.find(kebabCase(typed))?.kind === 'resource';
    const directory = parent && !isKnown ? posix.join(parent, kebabCase(typed)) : undefined;
    return { kind: 'resource', ...placeProject(tree, workspace, 'resource', { name: typed, directory }) };
  };
  try {
    return place(name);
  } catch {
    return place(`${name}Model`);
  }
}

/** So that a model that cannot be generated is told of now, and holds no app back later. */
function compileAdoption({ name, found, options }: Adoption, global: GlobalConfig): Resource {
  const [resource] = compileLibrary(
    { schema: found.value, config: { resource: name, ...options } },
    global,
  ).resources;
  if (!resource) throw new WorkspaceError('its options say "skip".');
  return resource;
}

/** Node's `require` loads `User.JS`, but TypeScript and esbuild do not, so an app could not be built with it. */
function describeUpperCaseFiles(tree: Tree, folder: string): string[] {
  return globSync(CODE_FILES, { cwd: join(tree.root, folder), ignore: NO_SOURCES, caseSensitiveMatch: false })
    .filter((file) => !CODE_FILE.test(file))
    .sort()
    .map(
      (file) =>
        `${folder}/${file}: it was not read. Rename it to end in "${posix.extname(file).toLowerCase()}", as TypeScript and esbuild need.`,
    );
}

function describeLooseSchema({ file, exportName }: FoundModel): string {
  return `${file}: "${exportName}" is a schema with no model. If it has a collection, adopt it with "resource --from".`;
}
