import { join } from 'node:path';
import type { GlobalConfig, SchemaConfig } from '../../config/options.js';
import type { Style } from '../../config/vocabulary.js';
import { compactNames, mutationName } from '../../naming/generated-names.js';
import { nounsOf } from '../../naming/resource-names.js';
import { camelCase, guardDigit } from '../../naming/words.js';
import { GLOBAL_CONFIG, type ResourceProject } from '../projects/project.js';
import { ImportGraph } from '../sources/import-graph.js';
import { globalConfigOf } from '../sources/load-config.js';
import { ModuleLoader } from '../sources/module-loader.js';
import type { SchemaPath } from './schema-paths.js';
import type { SchemaSource } from './schema-source.js';
import { renderTemplates } from './templates.js';
import type { Tree } from './tree.js';

export interface ResourceFiles {
  /** Capitalised. */
  readonly resource: string;
  /** Where its schema is already, or the paths of a new one. */
  readonly source: SchemaSource | readonly SchemaPath[];
  readonly options: Pick<SchemaConfig, 'owner' | 'readers' | 'roles'>;
  /** The styles in which its config should say how people sign up. */
  readonly signUpStyles?: readonly Style[];
}

const CREATE_NAMES = { classic: mutationName, compact: compactNames.mutation } as const;

/** Writes the files of a resource that are the user's to edit. */
export function renderResource(tree: Tree, project: ResourceProject, files: ResourceFiles): void {
  const { resource, source, options, signUpStyles = [] } = files;
  const adopted = 'specifier' in source ? source : undefined;
  renderTemplates(tree, 'resource', project.root, {
    name: project.name,
    resource,
    identifier: `${guardDigit(camelCase(resource))}${adopted?.modelName === undefined ? 'Schema' : 'Model'}`,
    example: `hello${resource}`,
    adopted,
    paths: adopted ? [] : source,
    options,
    signUps: signUpStyles.map(
      (style) => `Mutation.${CREATE_NAMES[style]('create', 'single', nounsOf(resource))}`,
    ),
  });
}

export async function readGlobalConfig(tree: Tree): Promise<GlobalConfig> {
  const loader = new ModuleLoader(tree.root, new ImportGraph(tree.root));
  return globalConfigOf(
    await loader.load(join(tree.root, GLOBAL_CONFIG), tree.read(GLOBAL_CONFIG, 'utf-8') ?? ''),
  );
}
