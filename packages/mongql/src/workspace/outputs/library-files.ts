import { templateLiteral } from '../../ast/template-literal.js';
import type { Compilation } from '../../engine/compilation.js';
import { printOperations } from '../../operations/print-operations.js';
import { printLibraryTypes } from '../../typescript/library-types.js';
import { literal } from '../../typescript/type-text.js';
import type { LoadedResource } from '../sources/load-resource.js';
import { printSdl } from './print-sdl.js';
import { propertyKey } from './source-text.js';

/** A resource's src/generated/, by file name. `stem` is what its source files are named after. */
export function libraryFiles(
  stem: string,
  loaded: LoadedResource,
  compilation: Compilation,
): Map<string, string> {
  const schemaImport = { specifier: `../${stem}.schema.js`, exportName: loaded.schemaExport };
  const [resource] = compilation.resources;
  return new Map([
    ['schema.graphql', printSdl(compilation)],
    ['operations.graphql', resource ? printOperations(compilation, resource.name) : ''],
    ['types.ts', printLibraryTypes(compilation, { schemaImport })],
    ['index.ts', libraryIndex(stem, loaded)],
  ]);
}

export function libraryIndex(stem: string, loaded: LoadedResource): string {
  const { schemaExport, hasConfig, hasResolvers, fallbackName, typedefs } = loaded;
  const from = (part: string): string => `from ${literal(`../${stem}.${part}.js`)};`;
  const lines = [
    `import type { ModelOf, ResourceDefinition } from 'mongql';`,
    hasConfig && `import config ${from('config')}`,
    hasResolvers && `import resolvers ${from('resolvers')}`,
    `import ${schemaExport === 'default' ? 'schema' : `{ ${propertyKey(schemaExport)} as schema }`} ${from('schema')}`,
    '',
    `export type * from './types.js';`,
    '',
    'export type ResourceModel = ModelOf<typeof schema>;',
    '',
    typedefs !== undefined && `const typedefs = ${templateLiteral(typedefs)};\n`,
    'export const definition: ResourceDefinition = {',
    '  schema,',
    '  config: {',
    hasConfig && '    ...config,',
    fallbackName !== undefined && `    resource: ${literal(fallbackName)},`,
    typedefs !== undefined && `    TypeDefs: { name: ${literal(`${stem}.graphql`)}, body: typedefs },`,
    hasResolvers && '    Resolvers: resolvers,',
    '  },',
    '};',
  ];
  return lines.filter((line) => line !== false).join('\n');
}
