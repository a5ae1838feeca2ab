import type { AppProject } from '../projects/project.js';
import { serverPackages } from '../shipping/needed-packages.js';
import { attach, findAppToAttach, shortName } from './attach.js';
import { addDependencies, declareOwnImports } from './dependencies.js';
import { ensureInit } from './init.js';
import { generatorCommand, readLayout, workspaceOf, type Layout } from './layout.js';
import { mountLines } from './mount-lines.js';
import { placeProject, type ProjectOptions } from './place-project.js';
import { addProject } from './project-files.js';
import { namesIn, serveResource } from './serve-resource.js';
import { renderTemplates } from './templates.js';
import type { Notes, Tree } from './tree.js';

export interface AppOptions extends ProjectOptions {
  /** Project names between commas. A new app serves every resource by default. */
  readonly resources?: string | undefined;
}

/** What `createHandler` loads. The rest is for `serve`. */
const HANDLER_PACKAGES = ['@graphql-yoga/render-graphiql', 'graphql-yoga'];

/** Writes a server over a set of resources, or attaches them to the app that has this name already. */
export async function scaffoldApp(tree: Tree, options: AppOptions): Promise<Notes> {
  await ensureInit(tree);
  const layout = await readLayout(tree);
  const workspace = workspaceOf(tree);
  const existing = findAppToAttach(tree, workspace, options);
  const name = shortName(options.name);
  const known = workspace.all('app').find((each) => each.attached && each.name === name);
  const app: AppProject = existing
    ? { kind: 'app', name, root: existing.root, attached: true, resources: [] }
    : (known ?? { kind: 'app', ...placeProject(tree, workspace, 'app', options), resources: [] });
  const isNew = !workspace.find(app.name);
  const named = options.resources ? namesIn(workspace, options.resources) : undefined;
  const resources =
    named?.map((each) => workspace.get('resource', each, '--resources: ')) ??
    (isNew ? workspace.all('resource') : []);

  const notes = existing ? attach(tree, layout, app, existing) : [];
  addProject(tree, layout, app);
  if (isNew && !existing) renderTemplates(tree, 'app', app.root, { name: app.name });
  if (isNew) addServerPackages(tree, layout, app);
  for (const resource of resources) serveResource(tree, layout, app, resource);

  const addResource = `Next: ${generatorCommand(layout, 'resource')} user`;
  if (app.attached)
    return [
      ...notes,
      ...mountLines(workspace, app),
      ...(isNew && resources.length === 0 ? [addResource] : []),
    ];
  if (!isNew) return [`${app.root} is already there, and its sources were kept as they are.`];
  if (resources.length === 0) return [addResource];
  return [`Next: ${layout.runner} ${layout.usesNx ? `nx run ${app.name}:dev` : `mongql dev ${app.name}`}`];
}

/** They are peers of mongql, so each package.json that serves with it has them beside it. */
function addServerPackages(tree: Tree, layout: Layout, app: AppProject): void {
  const versions = Object.fromEntries(
    Object.entries(serverPackages()).filter(([name]) => !app.attached || HANDLER_PACKAGES.includes(name)),
  );
  addDependencies(tree, 'package.json', 'dependencies', versions);
  addDependencies(tree, 'package.json', 'devDependencies', { esbuild: '^0.28.0' });
  if (!tree.exists(`${app.root}/package.json`)) return;
  if (app.attached) declareOwnImports(tree, layout, app);
  addDependencies(tree, `${app.root}/package.json`, 'dependencies', versions);
}
