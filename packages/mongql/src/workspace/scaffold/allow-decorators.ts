import { join } from 'node:path';
import { readText } from '../../files/read-text.js';
import { objectAt, type Json } from '../projects/json.js';
import type { Project } from '../projects/project.js';
import type { ImportGraph } from '../sources/import-graph.js';
import { hasDecorators } from '../sources/project-tsconfigs.js';
import { readTreeJson, setJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** What `tsc` needs to accept the decorator classes that `file` reaches, if there are any. */
export function decoratorOptionsOf(tree: Tree, graph: ImportGraph, file: string): Json {
  const [config] = [...graph.reachOf([join(tree.root, file)]).files]
    .filter((each) => hasDecorators(each, readText(each)))
    .flatMap((each) => graph.resolver.tsconfigs.withDecorators(each)?.config ?? []);
  if (!config) return {};
  const { strict, strictPropertyInitialization = strict } = config.compilerOptions ?? {};
  return {
    experimentalDecorators: true,
    ...(!strictPropertyInitialization && { strictPropertyInitialization: false }),
  };
}

/** Adds those options to a project's tsconfig, since its `typecheck` reads what it imports with its own options. */
export function allowDecorators(tree: Tree, { root }: Project, options: Json): void {
  const file = `${root}/tsconfig.json`;
  if (options.experimentalDecorators !== true || !tree.exists(file)) return;
  const own = objectAt(readTreeJson(tree, file), 'compilerOptions');
  for (const key of ['experimentalDecorators', 'strictPropertyInitialization'])
    if (key in options && !(key in own)) setJson(tree, file, ['compilerOptions', key], options[key]);
}
