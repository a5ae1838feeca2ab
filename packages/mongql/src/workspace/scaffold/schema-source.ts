import { join } from 'node:path';
import { isModel } from '../../introspect/read-sources.js';
import { propertyKey } from '../outputs/source-text.js';
import { relativePath, relativeSpecifier } from '../projects/paths.js';
import { schemasAndModelsOf, type FoundModel } from '../sources/find-models.js';
import { findSchemaExport } from '../sources/find-schema-export.js';
import { CODE_FILE, type ImportGraph } from '../sources/import-graph.js';
import { ModuleLoader, type ModuleExports } from '../sources/module-loader.js';
import { WorkspaceError } from '../workspace-error.js';
import { pathInWorkspace } from './place-project.js';
import { appendJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** How a resource's schema file reaches a schema or a model that exists. That file stays where it is, as it is. */
export interface SchemaSource {
  readonly specifier: string;
  /** As it stands in an export list, or `undefined` where the file only registers the model. */
  readonly exportName: string | undefined;
  readonly modelName: string | undefined;
  /** The files that add discriminators to it. */
  readonly variantSpecifiers: readonly string[];
}

/** Finds the schema or the model in `--from`. */
export async function findInFile(
  tree: Tree,
  graph: ImportGraph,
  from: string,
  resource: string,
): Promise<FoundModel> {
  const file = pathInWorkspace(tree, '--from', from);
  if (!CODE_FILE.test(file) || !tree.exists(file)) {
    throw new WorkspaceError(
      `--from: ${file} is no TypeScript or JavaScript file. Give its path from the workspace root.`,
    );
  }
  const all = await schemasAndModelsOf(join(tree.root, file), new ModuleLoader(tree.root, graph));
  const exported = all.filter(([name]) => name !== undefined);
  const named =
    exported.length > 0 ? exported : all.map(([, value]) => [isModel(value) && value.modelName, value]);
  const { name, value } = findSchemaExport(Object.fromEntries(named) as ModuleExports, resource, file);
  return {
    value: value as FoundModel['value'],
    file,
    exportName: exported.length > 0 ? name : undefined,
    variantFiles: [],
  };
}

export function schemaSourceOf(
  tree: Tree,
  graph: ImportGraph,
  { value, file, exportName, variantFiles }: FoundModel,
  project: { root: string },
): SchemaSource {
  // Turborepo hashes a package's own files and those of its dependencies, and these are neither.
  if (tree.exists('turbo.json')) {
    for (const source of graph.reachOf([file, ...variantFiles].map((each) => join(tree.root, each))).files)
      appendJson(tree, 'turbo.json', ['globalDependencies'], relativePath(tree.root, source));
  }
  const specifierOf = (path: string): string => relativeSpecifier(`${project.root}/src`, path);
  return {
    specifier: specifierOf(file),
    exportName: exportName === undefined ? undefined : propertyKey(exportName),
    modelName: isModel(value) ? value.modelName : undefined,
    variantSpecifiers: variantFiles.map(specifierOf),
  };
}
