import type { MongqlOptions } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';
import type { Reporter } from '../diagnostics/reporter.js';
import { declaredSchemaOf, internalsOf, isSchema, layersOf } from '../introspect/mongoose-internals.js';
import { declaresResource, type SchemaEntry } from '../introspect/read-sources.js';
import { loadFolder } from './load-folder.js';

/** The `Schemas` option as a list, with a folder's files loaded. */
export function schemaEntries(schemas: MongqlOptions['Schemas'] = [], reporter: Reporter): SchemaEntry[] {
  if (typeof schemas !== 'string')
    return schemas.map((value, index) => ({ value, origin: `Schemas[${index}]` }));
  const exported = loadFolder(schemas, 'Schemas', reporter).flatMap(({ file, exported: values }) =>
    values
      .flatMap(([, value]) =>
        Array.isArray(value) || (isRecord(value) && !declaresResource(value))
          ? Object.values<unknown>(value)
          : [value],
      )
      .map((value) => ({ value, origin: file })),
  );
  const entries = exported.filter(({ value }) => declaresResource(value));
  const used = new Set(
    entries.map(({ value }) => (isSchema(value) ? value : (value as { schema: unknown }).schema)),
  );
  for (const schema of used) {
    if (!isSchema(schema)) continue;
    for (const layers of Object.values(internalsOf(schema).paths).map(layersOf)) {
      used.add(declaredSchemaOf(schema, layers)).add(layers.at(-1)?.schema);
    }
    for (const variant of internalsOf(schema)._applyDiscriminators?.values() ?? []) used.add(variant.schema);
  }
  for (const { value, origin } of exported) {
    if (!isSchema(value) || used.has(value)) continue;
    reporter.warn(
      origin,
      `A schema here has no resource name, so it is left out. Set schema.mongql = { resource: '...' }, or { skip: true }.`,
    );
  }
  if (entries.length === 0) reporter.warn('Schemas', `No file in ${schemas} exports a resource.`);
  return entries;
}
