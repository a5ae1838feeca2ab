import type { ClientProject } from '../projects/project.js';
import { WorkspaceError } from '../workspace-error.js';
import { addDependencies, dependOn, manifestFileOf } from './dependencies.js';
import { generateCommand, generatorCommand, readLayout, workspaceOf } from './layout.js';
import { placeProject, type ProjectOptions } from './place-project.js';
import { addProject } from './project-files.js';
import { importNameIn } from './register.js';
import { chooseApps } from './serve-resource.js';
import { renderTemplates } from './templates.js';
import type { Notes, Tree } from './tree.js';

export interface ClientOptions extends ProjectOptions {
  /** The app whose API it calls. */
  readonly project?: string | undefined;
}

/** Writes a library of typed documents for one app's API. */
export async function scaffoldClient(tree: Tree, options: ClientOptions): Promise<Notes> {
  const layout = await readLayout(tree);
  const workspace = workspaceOf(tree);
  const place = placeProject(tree, workspace, 'client', options);
  if (workspace.find(place.name)) return [`${place.root} is already there, and was kept as it is.`];
  const [app, another] = chooseApps(workspace, options.project);
  if (!app)
    throw new WorkspaceError(`A client needs an app. Run ${generatorCommand(layout, 'app')} api first.`);
  if (another) throw new WorkspaceError('--project: a client calls one app.');

  const client: ClientProject = { kind: 'client', ...place, app: app.name };
  addProject(tree, layout, client);
  renderTemplates(tree, 'client', client.root);
  addDependencies(tree, manifestFileOf(tree, client), 'dependencies', {
    '@graphql-typed-document-node/core': '^3.2.0',
    graphql: '^16.9.0',
  });
  // Turborepo orders tasks by package.json alone. Nx has the edge from the plugin.
  if (!layout.usesNx) dependOn(tree, layout, client, 'devDependencies', app);
  const specifier = importNameIn(tree, client) ?? `${client.root}/src/index.ts`;
  return [`Next: ${generateCommand(layout, client.name)}, then import its operations from ${specifier}`];
}
