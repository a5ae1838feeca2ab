import { stringAt, valueAt } from '../projects/json.js';
import { GENERATED, GLOBAL_CONFIG } from '../projects/project.js';
import { WorkspaceError } from '../workspace-error.js';
import { addDependencies, declaredVersion, removeDependency } from './dependencies.js';
import { generatorCommand, readLayout } from './layout.js';
import { renderTemplates } from './templates.js';
import { appendJson, listAt, readTreeJson, setJson } from './tree-json.js';
import type { Notes, Tree } from './tree.js';

const PLUGIN = 'mongql/plugin';
const TURBO_TASKS = {
  'mongql-generate': {
    dependsOn: ['^mongql-generate'],
    inputs: ['$TURBO_DEFAULT$', `!${GENERATED}/**`],
    outputs: [`${GENERATED}/**`],
  },
  'mongql-check': { cache: false, passThroughEnv: ['NX_BASE'] },
  typecheck: { dependsOn: ['mongql-generate'] },
  build: { dependsOn: ['mongql-generate'], outputs: ['dist/**'] },
  serve: { dependsOn: ['build'], cache: false, persistent: true, passThroughEnv: ['*'] },
};

/** Sets a workspace up for mongql. Whatever is already there stays. */
export async function scaffoldInit(tree: Tree): Promise<Notes> {
  if (!tree.exists('package.json')) {
    throw new WorkspaceError(
      `There is no package.json in ${tree.root}. Run this in the root of your workspace.`,
    );
  }
  const layout = await readLayout(tree);
  renderTemplates(tree, 'init', '.');
  addRootDependencies(tree);
  ignoreInPrettier(tree);
  if (layout.usesNx) addPlugin(tree);
  if (tree.exists('turbo.json')) addTurboTasks(tree);
  return [`Next: ${generatorCommand(layout, 'resource')} user, then ${generatorCommand(layout, 'app')} api`];
}

/** For the other generators, which work in a workspace that was never set up. */
export async function ensureInit(tree: Tree): Promise<void> {
  if (!tree.exists(GLOBAL_CONFIG)) await scaffoldInit(tree);
}

function addRootDependencies(tree: Tree): void {
  // `nx add` makes every plugin a development dependency, but a server needs this one.
  const own = stringAt(readTreeJson(tree, 'package.json'), 'devDependencies', 'mongql');
  if (own !== undefined) removeDependency(tree, 'package.json', 'mongql');
  const nx = declaredVersion(tree, 'nx');
  addDependencies(tree, 'package.json', 'dependencies', {
    graphql: '^16.9.0',
    mongoose: '^9.0.0',
    ...(own !== undefined && { mongql: own }),
  });
  addDependencies(tree, 'package.json', 'devDependencies', {
    ...(nx !== undefined && { '@nx/devkit': nx }),
    '@types/node': '^20.19.0',
    typescript: '~6.0.3',
  });
}

function ignoreInPrettier(tree: Tree): void {
  const pattern = `**/${GENERATED}/`;
  const text = tree.read('.prettierignore', 'utf-8') ?? '';
  if (text.split(/\r?\n/).includes(pattern)) return;
  tree.write('.prettierignore', `${text}${/[^\n]$/.test(text) ? '\n' : ''}${pattern}\n`);
}

function addPlugin(tree: Tree): void {
  const isListed = listAt(tree, 'nx.json', ['plugins']).some(
    (entry) => (stringAt(entry, 'plugin') ?? entry) === PLUGIN,
  );
  if (!isListed) appendJson(tree, 'nx.json', ['plugins'], PLUGIN);
}

function addTurboTasks(tree: Tree): void {
  appendJson(tree, 'turbo.json', ['globalDependencies'], GLOBAL_CONFIG);
  for (const [name, task] of Object.entries(TURBO_TASKS)) {
    if (!valueAt(readTreeJson(tree, 'turbo.json'), 'tasks', name))
      setJson(tree, 'turbo.json', ['tasks', name], task);
  }
  for (const name of ['typecheck', 'build']) {
    appendJson(tree, 'turbo.json', ['tasks', name, 'dependsOn'], 'mongql-generate');
  }
  appendJson(tree, 'turbo.json', ['tasks', 'build', 'outputs'], 'dist/**');
}
