import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { objectAt, parseJson, readJson, stringAt, valueAt, type Json } from '../projects/json.js';
import { APP_OUTPUTS, GENERATED } from '../projects/project.js';
import { WorkspaceError } from '../workspace-error.js';
import type { ForeignProject } from './foreign-projects.js';
import { resolveInstalled } from './installed-tool.js';
import { appendJson, listAt, readTreeJson, setJson } from './tree-json.js';
import { appendLines, type Notes, type Tree } from './tree.js';

const GENERATE = 'mongql-generate';
// Nx hashes no file that git ignores, unless it is named as the output of an earlier task.
const GENERATED_INPUT = { dependentTasksOutputFiles: `**/${GENERATED}/*` };
// As a source it is hashed before it is written, and the next run would miss the cache once more.
const NOT_AS_SOURCE = `!{projectRoot}/${GENERATED}/{${APP_OUTPUTS.join()}}`;
const COMPILING = ['build', 'typecheck', 'test'];
/** What a target has when nothing sets the key. */
const UNSET = { dependsOn: [], inputs: ['default', '^default'] } as const;
/** From this version on, `"..."` in a list stands for what the list would be without it. */
const SPREADING_NX = 23;

/** Makes an Nx project's own targets generate first, and miss the cache when the API changes. */
export function joinTargets(tree: Tree, project: ForeignProject): Notes {
  const { targets, version } = askNx(tree.root, project.name);
  const hasProjectJson = tree.exists(`${project.root}/project.json`);
  const file = `${project.root}/${hasProjectJson ? 'project' : 'package'}.json`;
  const base = hasProjectJson ? ['targets'] : ['nx', 'targets'];

  function add(target: string, key: keyof typeof UNSET, items: readonly unknown[]): void {
    const path = [...base, target, key];
    const inherited = valueAt(targets, target, key) as unknown[] | undefined;
    if (listAt(tree, file, path).length > 0) for (const item of items) appendJson(tree, file, path, item);
    else if (valueAt(readTreeJson(tree, file), ...path)) setJson(tree, file, path, items);
    else
      setJson(tree, file, path, [
        ...(inherited && version >= SPREADING_NX ? ['...'] : (inherited ?? UNSET[key])),
        ...items,
      ]);
  }

  for (const target of COMPILING.filter((name) => name in targets)) {
    add(target, 'dependsOn', [GENERATE]);
    add(target, 'inputs', [GENERATED_INPUT, NOT_AS_SOURCE]);
  }
  if ('serve' in targets) {
    add('serve', 'dependsOn', [GENERATE, 'mongql-watch']);
    showToNx(tree, project.root);
    // An edit is now two changes: the source's, then the output's. Nx waits for ever if the second ends its delay.
    const serve = objectAt(targets, 'serve');
    if (serve.executor === '@nx/js:node' && valueAt(serve, 'options', 'debounce') === undefined)
      setJson(tree, file, [...base, 'serve', 'options', 'debounce'], 0);
  }
  if ('build' in targets) return [];
  return [
    `${project.name} has no "build" target. Give the one that compiles it "${GENERATE}" in its dependsOn, and ${JSON.stringify(GENERATED_INPUT)} in its inputs.`,
  ];
}

/** Nx restarts a server for a change in a project, unless git ignores the file. The global config is in no project. */
function showToNx(tree: Tree, root: string): void {
  const folder = `!/${root.replace(/[\\[\]*?]/g, '\\$&')}/${GENERATED}/`;
  appendLines(tree, '.nxignore', [folder, `${folder}index.ts`]);
}

/** Only Nx knows which targets its plugins infer. */
function askNx(root: string, name: string): { targets: Json; version: number } {
  const manifestFile = resolveInstalled(root, 'nx/package.json');
  if (manifestFile === undefined)
    throw new WorkspaceError('Nx is not installed here. Install your packages, and try again.');
  const manifest = readJson(manifestFile);
  const program = join(dirname(manifestFile), stringAt(manifest, 'bin', 'nx') ?? '');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [program, 'show', 'project', name, '--json'],
    {
      cwd: root,
      encoding: 'utf8',
      maxBuffer: Infinity,
      env: { ...process.env, NX_WORKSPACE_ROOT_PATH: root },
    },
  );
  const json = /^\{[^]*\}\s*$/m.exec(stdout)?.[0];
  if (status !== 0 || json === undefined)
    throw new WorkspaceError(
      `"nx show project ${name}" failed, so nothing was changed:\n${(stdout + stderr).trim()}`,
    );
  return {
    targets: objectAt(parseJson(`nx show project ${name}`, json), 'targets'),
    version: parseInt(stringAt(manifest, 'version') ?? ''),
  };
}
