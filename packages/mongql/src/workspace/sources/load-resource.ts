import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import type { ResourceDefinition, SchemaConfig } from '../../config/options.js';
import { readText } from '../../files/read-text.js';
import { isModel } from '../../introspect/read-sources.js';
import { resourceName } from '../../naming/resource-names.js';
import { MARKER, resourceFile, type ResourceProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { WorkspaceError } from '../workspace-error.js';
import { findSchemaExport } from './find-schema-export.js';
import { holdsDefinitions } from './holds-definitions.js';
import { optionsOf } from './load-config.js';
import type { ModuleLoader } from './module-loader.js';

/** A resource's sources, and what its generated index.ts must know to put them together in the same way. */
export interface LoadedResource {
  /** Capitalised. */
  readonly name: string;
  /** Without its resolvers: they do not shape the API, and may import what only a server can run. */
  readonly definition: ResourceDefinition;
  readonly schemaExport: string;
  readonly hasConfig: boolean;
  readonly hasResolvers: boolean;
  /** The resource's name, when only the project's name gives it. */
  readonly fallbackName: string | undefined;
  /** The text of its .graphql file, when that holds more than comments. */
  readonly typedefs: string | undefined;
}

export async function loadResource(
  workspace: Workspace,
  loader: ModuleLoader,
  project: ResourceProject,
): Promise<LoadedResource> {
  const has = (file: string): boolean => existsSync(workspace.path(file));
  const schemaFile = resourceFile(project, 'schema.ts');
  if (!has(schemaFile)) {
    throw new WorkspaceError(
      `${schemaFile} is missing. A resource's files are named after "name" in ${project.root}/${MARKER}.`,
    );
  }
  const exported = findSchemaExport(await loader.load(workspace.path(schemaFile)), project.name, schemaFile);
  const schema = exported.value;

  const configFile = resourceFile(project, 'config.ts');
  const hasConfig = has(configFile);
  const config: SchemaConfig = hasConfig
    ? optionsOf(await loader.load(workspace.path(configFile)), configFile)
    : {};
  const carried = {
    ...((isModel(schema) ? schema.schema : schema) as { mongql?: SchemaConfig }).mongql,
    ...config,
  };

  const typedefsFile = resourceFile(project, 'graphql');
  const text = has(typedefsFile) ? readText(workspace.path(typedefsFile)) : '';
  const typedefs = holdsDefinitions(text) ? `${text.trimEnd()}\n` : undefined;
  const resolversFile = resourceFile(project, 'resolvers.ts');
  const hasResolvers = has(resolversFile);
  if (typedefs !== undefined && config.TypeDefs) throw givenTwice('TypeDefs', typedefsFile);
  if (hasResolvers && config.Resolvers) throw givenTwice('Resolvers', resolversFile);

  const fallbackName = carried.resource === undefined && !isModel(schema) ? project.name : undefined;
  const additions: SchemaConfig = {
    ...(fallbackName !== undefined && { resource: fallbackName }),
    ...(typedefs !== undefined && { TypeDefs: { name: typedefsFile, body: typedefs } }),
  };
  const definition = { schema, config: { ...config, ...additions } };
  const name = resourceName(String(carried.resource ?? (isModel(schema) ? schema.modelName : project.name)));
  return { name, definition, schemaExport: exported.name, hasConfig, hasResolvers, fallbackName, typedefs };
}

function givenTwice(option: string, file: string): WorkspaceError {
  return new WorkspaceError(
    `${file} would replace the "${option}" option of the config file. Move those into ${posix.basename(file)}, or delete the file.`,
  );
}
