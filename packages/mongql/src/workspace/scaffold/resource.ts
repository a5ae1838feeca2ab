import type { GlobalConfig } from '../../config/options.js';
import { READERS, type Readers } from '../../config/vocabulary.js';
import { likelyOwnerPaths } from '../../introspect/likely-owner.js';
import { resourceName } from '../../naming/resource-names.js';
import { camelCase } from '../../naming/words.js';
import { resourceFile, type ResourceProject } from '../projects/project.js';
import { schemaOf, type FoundModel } from '../sources/find-models.js';
import { ImportGraph } from '../sources/import-graph.js';
import { WorkspaceError } from '../workspace-error.js';
import { allowDecorators, decoratorOptionsOf } from './allow-decorators.js';
import { addDependencies, declaredVersion } from './dependencies.js';
import { ensureInit } from './init.js';
import { commandAfterResource, readLayout, workspaceOf } from './layout.js';
import { placeProject, type ProjectOptions } from './place-project.js';
import { addProject } from './project-files.js';
import { readGlobalConfig, renderResource } from './resource-files.js';
import { ownershipOf, schemaPaths } from './schema-paths.js';
import { findInFile, schemaSourceOf } from './schema-source.js';
import { chooseApps, serveResource } from './serve-resource.js';
import type { Notes, Tree } from './tree.js';

export interface ResourceOptions extends ProjectOptions {
  readonly fields?: string | undefined;
  /** A file that already exports the schema or the model. */
  readonly from?: string | undefined;
  /** `private`, `signedIn` or `anyone`. */
  readonly readers?: string | undefined;
  /** The apps that serve it, between commas. */
  readonly project?: string | undefined;
}

interface Surroundings {
  /** The other resources, capitalised. */
  readonly others: readonly string[];
  readonly graph: ImportGraph;
  /** What `--from` holds. */
  readonly found: FoundModel | undefined;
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
  const writes = isNew || !workspace.find(project.name);
  const graph = new ImportGraph(tree.root);
  const found =
    writes && options.from ? await findInFile(tree, graph, options.from, project.name) : undefined;
  const notes = writes ? await writeSources(tree, project, options, { others, graph, found }) : [];
  addProject(tree, layout, project);
  if (found) allowDecorators(tree, project, decoratorOptionsOf(tree, graph, found.file));
  if (found?.builder) declareImport(tree, project, found.builder.from);
  for (const app of apps) serveResource(tree, layout, app, project);
  return [
    ...notes,
    ...(isNew ? [] : [`${resourceFile(project, 'schema.ts')} is already there, and was kept as it is.`]),
    `Next: ${commandAfterResource(layout, apps)}`,
  ];
}

function declareImport(tree: Tree, project: ResourceProject, name: string): void {
  const version = declaredVersion(tree, name) ?? '*';
  if (tree.exists(`${project.root}/package.json`))
    addDependencies(tree, `${project.root}/package.json`, 'dependencies', { [name]: version });
}

async function writeSources(
  tree: Tree,
  project: ResourceProject,
  options: ResourceOptions,
  { others, graph, found }: Surroundings,
): Promise<Notes> {
  const resource = resourceName(options.name);
  const config = await readGlobalConfig(tree);
  const ownership = ownershipOf(resource, config, others);
  const readers = readersIn(options.readers) ?? defaultReaders(config, found !== undefined);
  renderResource(tree, project, {
    resource,
    source: found ? schemaSourceOf(tree, graph, found, project) : schemaPaths(options.fields, ownership),
    options: { readers, owner: ownership.isViewer && typeof config.owner === 'string' ? '_id' : undefined },
    signUpStyles: ownership.isViewer ? (config.styles ?? ['classic']) : [],
  });
  const schema = found && schemaOf(found.value);
  if (!schema) return [];
  const writers = `Unless its options say otherwise, anyone signed in can create a ${resource}, and its owner can change and delete it. access.md will show the rules.`;
  if (ownership.path === undefined || ownership.path in schema.paths) return [writers];
  const likely = likelyOwnerPaths(schema, ownership.viewer).map((path) => `'${path}'`);
  return [
    writers,
    `The schema has no "${ownership.path}" path. Unless it has the option already, set "owner" in ${resourceFile(project, 'config.ts')} to the path that holds the owner's id${likely.length > 0 ? `, probably ${likely.join(' or ')}` : ''}, or to false for shared data.`,
  ];
}

/**
 * Where the global config has `readers`, an existing schema starts private, since it brings real data with it. Where it
 * has none, the resource needs its own if there is the compact style or a role.
 */
function defaultReaders({ readers, styles, roles }: GlobalConfig, isExisting: boolean): Readers | undefined {
  const isClosed = readers ? isExisting : styles?.includes('compact') || Object.keys(roles ?? {}).length > 0;
  return isClosed ? 'private' : undefined;
}

function readersIn(typed: string | undefined): Readers | undefined {
  if (typed === undefined) return undefined;
  const readers = READERS.find((word) => word.toLowerCase() === camelCase(typed).toLowerCase());
  if (!readers) throw new WorkspaceError(`--readers must be ${READERS.join(' or ')}, not "${typed}".`);
  return readers;
}
