import { join } from 'node:path';
import { readJson } from '../projects/json.js';
import type { AppProject } from '../projects/project.js';
import { addDependencies, manifestFileOf } from './dependencies.js';
import { ensureInit } from './init.js';
import { generateCommand, generatorCommand, readLayout, workspaceOf } from './layout.js';
import { placeProject, type ProjectOptions } from './place-project.js';
import { addProject } from './project-files.js';
import { namesIn, serveResource } from './serve-resource.js';
import { renderTemplates, TEMPLATES } from './templates.js';
import type { Notes, Tree } from './tree.js';

export interface AppOptions extends ProjectOptions {
  /** Project names between commas. A new app serves every resource by default. */
  readonly resources?: string | undefined;
}

/** Writes a server over a set of resources. */
export async function scaffoldApp(tree: Tree, options: AppOptions): Promise<Notes> {
  await ensureInit(tree);
  const layout = await readLayout(tree);
  const workspace = workspaceOf(tree);
  const app: AppProject = { kind: 'app', ...placeProject(tree, workspace, 'app', options), resources: [] };
  const isNew = !workspace.find(app.name);
  const named = options.resources ? namesIn(workspace, options.resources) : undefined;
  const resources =
    named?.map((name) => workspace.get('resource', name, '--resources: ')) ??
    (isNew ? workspace.all('resource') : []);

  addProject(tree, layout, app);
  if (isNew) {
    renderTemplates(tree, 'app', app.root, { name: app.name });
    const versions = readJson(join(TEMPLATES, 'app', 'dependencies.json')) as Record<string, string>;
    addDependencies(tree, manifestFileOf(tree, app), 'dependencies', versions);
    addDependencies(tree, 'package.json', 'devDependencies', { esbuild: '^0.28.0' });
  }
  for (const resource of resources) serveResource(tree, layout, app, resource);

  if (!isNew) return [`${app.root} is already there, and its sources were kept as they are.`];
  if (resources.length === 0) return [`Next: ${generatorCommand(layout, 'resource')} user`];
  const run = `${generateCommand(layout, app.name)} && npx mongql build ${app.name} && node ${app.root}/dist/main.mjs`;
  return [`Next: ${layout.usesNx ? `npx nx run ${app.name}:serve` : run}`];
}
