import type { Schema } from 'mongoose';
import { checkOptions } from '../config/check-options.js';
import type { GlobalConfig, SchemaConfig } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { RowModel } from '../model/resource.js';
import { resourceName } from '../naming/resource-names.js';
import { internalsOf, isSchema, optionsOn } from './mongoose-internals.js';

/** A schema with its name and checked options. */
export interface ResourceSource {
  readonly name: string;
  readonly schema: Schema;
  readonly model: RowModel | undefined;
  readonly config: SchemaConfig;
  readonly skipped: boolean;
}

/** One entry of `Schemas`, with the place that an error should give for it. */
export interface SchemaEntry {
  readonly value: unknown;
  readonly origin: string;
}

const SUPPORTED_MAJORS = /^(8|9)\./;

export function isModel(value: unknown): value is RowModel {
  return (
    typeof value === 'function' && 'modelName' in value && isSchema((value as { schema?: unknown }).schema)
  );
}

/** Whether a value names a resource by itself, as a sub-schema exported beside it does not. */
export function declaresResource(value: unknown): boolean {
  if (isModel(value) || isDefinition(value)) return true;
  return isSchema(value) && namesResource(optionsOn(value));
}

export function namesResource(options: unknown): boolean {
  return isRecord(options) && ('resource' in options || 'skip' in options);
}

export function readSources(
  entries: readonly SchemaEntry[],
  global: GlobalConfig,
  reporter: Reporter,
): ResourceSource[] {
  const found = entries.flatMap((entry) => readSource(entry, global, reporter) ?? []);
  const served = found.filter(({ skipped }) => !skipped);
  const byName = new Map<string, ResourceSource>();
  for (const source of found) {
    // A variant is served through its base, whose rules it would otherwise escape.
    const base = served.find(({ schema }) => isVariantOf(schema, source.schema));
    if (base) {
      if (source.config.resource !== undefined && source.name !== base.name && !source.skipped) {
        reporter
          .about(source.name)
          .warn(
            'resource',
            `This is a variant of ${base.name}, and is served as a part of it. Remove its "resource".`,
          );
      }
      continue;
    }
    const other = byName.get(source.name);
    if (other && other.schema !== source.schema && !other.skipped && !source.skipped) {
      reporter
        .about(source.name)
        .error('resource', 'Two schemas have this name. Give one another "resource", or "skip" it.');
    } else if (!other || other.skipped || (source.model && !source.skipped)) {
      byName.set(source.name, source);
    }
  }
  return [...byName.values()];
}

function isVariantOf(base: Schema, schema: Schema): boolean {
  const declared = [...(internalsOf(base)._applyDiscriminators?.values() ?? [])];
  return internalsOf(schema)._baseSchema === base || declared.some((variant) => variant.schema === schema);
}

/** mongoose gives a variant its base's options. The rules hold for it too, but the names and the code are the base's. */
function ownOptions(schema: Schema): unknown {
  const options = optionsOn(schema);
  const base = internalsOf(schema)._baseSchema;
  const inherited = base && optionsOn(base);
  if (!isRecord(options) || !isRecord(inherited) || options.resource !== inherited.resource) return options;
  const { resource, plural, TypeDefs, Resolvers, ...rules } = options;
  return rules;
}

function isDefinition(value: unknown): value is { schema: unknown; config: unknown } {
  return isRecord(value) && (isSchema(value.schema) || isModel(value.schema));
}

function readSource(
  { value, origin }: SchemaEntry,
  global: GlobalConfig,
  reporter: Reporter,
): ResourceSource | undefined {
  const given = isDefinition(value) ? value.schema : value;
  const model = isModel(given) ? given : undefined;
  const schema = model?.schema ?? given;
  if (!isSchema(schema)) {
    reporter.error(origin, 'This is neither a mongoose schema nor a compiled model.');
    return undefined;
  }
  const { version } = (internalsOf(schema).base as { version: string } | undefined) ?? {
    version: 'an old version',
  };
  if (!SUPPORTED_MAJORS.test(version)) {
    reporter.error(origin, `This schema was built by mongoose ${version}. mongql needs mongoose 8 or 9.`);
    return undefined;
  }
  const levels = [
    model ? ownOptions(schema) : optionsOn(schema),
    model && Object.hasOwn(model, 'mongql') ? (model as { mongql?: unknown }).mongql : undefined,
    isDefinition(value) ? value.config : undefined,
  ];
  const typed = levels
    .map((level) => (isRecord(level) ? level.resource : undefined))
    .findLast((name) => name !== undefined);
  const name = resourceName(typeof typed === 'string' ? typed : (model?.modelName ?? ''));
  const about = reporter.about(name || origin);
  const config = levels.reduce<SchemaConfig>(
    (merged, level) => mergeConfigs(merged, checkOptions('schema', level, '', about)),
    {},
  );
  const skipped = config.skip ?? global.skip ?? false;
  if (name === '' && !skipped) {
    reporter.error(
      origin,
      `This schema needs a name with a letter in it: schema.mongql = { resource: 'user' }.`,
    );
  }
  return name === '' ? undefined : { name, schema, model, config, skipped };
}

/** A library's config file and typedefs add to what an adopted schema carries. */
function mergeConfigs(earlier: SchemaConfig, later: SchemaConfig): SchemaConfig {
  return {
    ...earlier,
    ...later,
    TypeDefs: [earlier.TypeDefs ?? [], later.TypeDefs ?? []].flat(),
    Resolvers: [earlier.Resolvers ?? [], later.Resolvers ?? []].flat(),
    scope: { ...earlier.scope, ...later.scope },
    fields: { ...earlier.fields, ...later.fields },
  };
}
