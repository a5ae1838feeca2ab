import { readFileSync } from 'node:fs';
import { stringAt } from '../projects/json.js';
import { GENERATED, GLOBAL_CONFIG } from '../projects/project.js';
import { WorkspaceError } from '../workspace-error.js';
import { addDependencies, declaredVersion, removeDependency } from './dependencies.js';
import { installedVersion, isOlder } from './installed-tool.js';
import { generatorCommand, readLayout } from './layout.js';
import { appendJson, listAt, readTreeJson } from './tree-json.js';
import { appendLines, writeIfMissing, type Notes, type Tree } from './tree.js';
import { addTurboTasks } from './turbo-tasks.js';

const PLUGIN = 'mongql/plugin';
const OLDEST_NX = '21';
// Plain text: the code that renders templates imports graphql, which may be for init to install.
const CONFIG_TEXT = new URL('../../../templates/init/mongql.config.ts.txt', import.meta.url);

/** Sets a workspace up for mongql. Whatever is already there stays. */
export async function scaffoldInit(tree: Tree): Promise<Notes> {
  if (!tree.exists('package.json')) {
    throw new WorkspaceError(
      `There is no package.json in ${tree.root}. Run this in the root of your workspace.`,
    );
  }
  const layout = await readLayout(tree);
  if (layout.usesNx) refuseOldNx(tree);
  writeIfMissing(tree, GLOBAL_CONFIG, readFileSync(CONFIG_TEXT, 'utf8'));
  // Only in a bare folder: a workspace that another tool made has its own rules, maybe further up.
  if (!layout.usesNx && !tree.exists('turbo.json'))
    writeIfMissing(tree, '.gitignore', 'node_modules/\ndist/\n.env\n');
  addRootDependencies(tree);
  appendLines(tree, '.prettierignore', [`**/${GENERATED}/`]);
  if (layout.usesNx) addPlugin(tree);
  const notes = tree.exists('turbo.json') ? addTurboTasks(tree) : [];
  return [
    ...notes,
    `Next: ${generatorCommand(layout, 'resource')} user, then ${generatorCommand(layout, 'app')} api`,
  ];
}

/** For the other generators, which work in a workspace that was never set up. */
export async function ensureInit(tree: Tree): Promise<void> {
  if (!tree.exists(GLOBAL_CONFIG)) await scaffoldInit(tree);
}

function refuseOldNx(tree: Tree): void {
  const nx = installedVersion(tree.root, 'nx');
  if (nx === undefined || !isOlder(nx, OLDEST_NX)) return;
  throw new WorkspaceError(
    `mongql needs Nx ${OLDEST_NX} or later, and this workspace has ${nx}, so nothing was set up. Upgrade with "nx migrate", then run "nx g mongql:init".`,
  );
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

function addPlugin(tree: Tree): void {
  const isListed = listAt(tree, 'nx.json', ['plugins']).some(
    (entry) => (stringAt(entry, 'plugin') ?? entry) === PLUGIN,
  );
  if (!isListed) appendJson(tree, 'nx.json', ['plugins'], PLUGIN);
}
