import { join } from 'node:path';
import { isModel } from '../../introspect/read-sources.js';
import { propertyKey } from '../outputs/source-text.js';
import { relativePath, relativeSpecifier } from '../projects/paths.js';
import { schemaOfClass, type SchemaBuilder } from '../sources/class-schema.js';
import { schemasAndModelsOf, type FoundModel } from '../sources/find-models.js';
import { findSchemaExport } from '../sources/find-schema-export.js';
import { CODE_FILE, type ImportGraph } from '../sources/import-graph.js';
import { ModuleLoader, type ModuleExports } from '../sources/module-loader.js';
import { WorkspaceError } from '../workspace-error.js';
import { isDependency } from './dependencies.js';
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
  /** Set where the export is a class that no schema is made of yet. */
  readonly builder: SchemaBuilder | undefined;
  /** Whether ESLint has Nx's rule against importing a file of another project. */
  readonly crossesBoundary: boolean;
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
  const loader = new ModuleLoader(tree.root, graph);
  const all = await schemasAndModelsOf(join(tree.root, file), loader);
  const built = all.length === 0 ? await schemaOfClass(join(tree.root, file), resource, loader) : undefined;
  if (built) return { ...built, file, variantFiles: [] };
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
  { value, file, exportName, variantFiles, builder }: FoundModel,
  project: { root: string },
): SchemaSource {
  // Turborepo hashes a package's own files and those of its dependencies, and these are neither.
  if (tree.exists('turbo.json')) {
    for (const source of graph.inputsOf([file, ...variantFiles].map((each) => join(tree.root, each))).files)
      appendJson(tree, 'turbo.json', ['globalDependencies'], relativePath(tree.root, source));
  }
  const specifierOf = (path: string): string => relativeSpecifier(`${project.root}/src`, path);
  return {
    specifier: specifierOf(file),
    exportName: exportName === undefined ? undefined : propertyKey(exportName),
    modelName: isModel(value) ? value.modelName : undefined,
    variantSpecifiers: variantFiles.map(specifierOf),
    builder,
    crossesBoundary: isDependency(tree, '@nx/eslint-plugin'),
  };
}
