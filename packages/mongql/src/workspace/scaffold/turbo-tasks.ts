import { valueAt } from '../projects/json.js';
import { GENERATED, GLOBAL_CONFIG } from '../projects/project.js';
import { declaredVersion, localPath } from './dependencies.js';
import { installedVersion, isOlder } from './installed-tool.js';
import { appendJson, readTreeJson, setJson } from './tree-json.js';
import type { Notes, Tree } from './tree.js';

const TASKS = {
  'mongql-generate': {
    dependsOn: ['^mongql-generate'],
    inputs: ['$TURBO_DEFAULT$', `!${GENERATED}/**`],
    outputs: [`${GENERATED}/**`],
  },
  'mongql-check': { cache: false, passThroughEnv: ['NX_BASE'] },
  typecheck: { dependsOn: ['mongql-generate'] },
  build: { dependsOn: ['mongql-generate'], outputs: ['dist/**'] },
  dev: { cache: false, persistent: true, passThroughEnv: ['*'] },
  serve: { dependsOn: ['build'], cache: false, persistent: true, passThroughEnv: ['*'] },
};
const PRUNE_FLAG = ['futureFlags', 'pruneIncludesGlobalFiles'];
const OLDEST_WITH_PRUNE_FLAG = '2.9';

/** Enters mongql's tasks in turbo.json, with the root's files that they need. */
export function addTurboTasks(tree: Tree): Notes {
  for (const [name, task] of Object.entries(TASKS)) setIfMissing(tree, ['tasks', name], task);
  for (const name of ['typecheck', 'build']) {
    appendJson(tree, 'turbo.json', ['tasks', name, 'dependsOn'], 'mongql-generate');
  }
  appendJson(tree, 'turbo.json', ['tasks', 'build', 'outputs'], 'dist/**');
  return addRootFiles(tree);
}

function addRootFiles(tree: Tree): Notes {
  const tarball = localPath(declaredVersion(tree, 'mongql') ?? '');
  const files = [
    GLOBAL_CONFIG,
    ...(tarball?.endsWith('.tgz') && !tarball.startsWith('../') ? [tarball] : []),
  ];
  for (const file of files) appendJson(tree, 'turbo.json', ['globalDependencies'], file);

  // A Turborepo that does not know the flag refuses the whole file.
  const turbo = installedVersion(tree.root, 'turbo');
  if (turbo === undefined || isOlder(turbo, OLDEST_WITH_PRUNE_FLAG)) {
    return [
      `After "turbo prune", copy ${files.join(' and ')} into its output. Or install Turborepo ${OLDEST_WITH_PRUNE_FLAG} or later, and run init again.`,
    ];
  }
  setIfMissing(tree, PRUNE_FLAG, true);
  return [];
}

function setIfMissing(tree: Tree, path: readonly string[], value: unknown): void {
  if (valueAt(readTreeJson(tree, 'turbo.json'), ...path) === undefined)
    setJson(tree, 'turbo.json', path, value);
}
