import { join } from 'node:path';
import { isModel } from '../../introspect/read-sources.js';
import { propertyKey } from '../outputs/source-text.js';
import { relativePath, relativeSpecifier } from '../projects/paths.js';
import { findSchemaExport } from '../sources/find-schema-export.js';
import { CODE_FILE, ImportGraph } from '../sources/import-graph.js';
import { ModuleLoader } from '../sources/module-loader.js';
import { WorkspaceError } from '../workspace-error.js';
import { pathInWorkspace } from './place-project.js';
import { appendJson } from './tree-json.js';
import type { Tree } from './tree.js';

export interface Adopted {
  readonly specifier: string;
  /** As it stands in an export list. */
  readonly exportName: string;
  readonly isModel: boolean;
  readonly paths: readonly string[];
}

/** Finds the schema or the model in `--from`. The file stays where it is, as it is. */
export async function adopt(
  tree: Tree,
  from: string,
  project: { name: string; root: string },
): Promise<Adopted> {
  const file = pathInWorkspace(tree, '--from', from);
  if (!CODE_FILE.test(file) || !tree.exists(file)) {
    throw new WorkspaceError(
      `--from: ${file} is no TypeScript or JavaScript file. Give its path from the workspace root.`,
    );
  }
  const graph = new ImportGraph(tree.root);
  const exports = await new ModuleLoader(tree.root, graph).load(join(tree.root, file));
  const { name, value } = findSchemaExport(exports, project.name, file);
  // Turborepo hashes a package's own files and those of its dependencies, and these are neither.
  if (tree.exists('turbo.json')) {
    for (const source of graph.reachOf([join(tree.root, file)]).files) {
      appendJson(tree, 'turbo.json', ['globalDependencies'], relativePath(tree.root, source));
    }
  }
  return {
    specifier: relativeSpecifier(`${project.root}/src`, file),
    exportName: propertyKey(name),
    isModel: isModel(value),
    paths: Object.keys(('modelName' in value ? value.schema : value).paths),
  };
}
