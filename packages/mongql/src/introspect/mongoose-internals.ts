import type { Mongoose, Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';

/** A SchemaType as mongoose 8 and 9 build it. Their public types leave most of this out. */
export interface Path {
  readonly instance?: string;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly schema?: Schema;
  readonly selected?: boolean;
  readonly _index?: boolean | string | IndexOptions | null;
  readonly isRequired?: boolean;
  readonly originalRequiredValue?: unknown;
  readonly defaultValue?: unknown;
  readonly enumValues?: readonly unknown[];
  readonly getters: readonly unknown[];
  readonly setters: readonly unknown[];
  readonly validators: readonly { readonly type?: string }[];
  readonly embeddedSchemaType?: Path;
  readonly $embeddedSchemaType?: Path;
  readonly $__schemaType?: Path;
  /** mongoose 8: a list's item, or a sub-schema's class. */
  readonly caster?: Path & DocumentClass;
  readonly Constructor?: DocumentClass;
  readonly casterConstructor?: DocumentClass;
  cast(value: unknown): unknown;
  castForQuery(operator: null, value: unknown): unknown;
  getDefault(document: undefined, init: true): unknown;
  validate(validator: object): unknown;
}

interface IndexOptions {
  readonly name?: string;
  readonly partialFilterExpression?: unknown;
}

interface DocumentClass {
  readonly discriminators?: Readonly<Record<string, { readonly schema: Schema }>>;
}

type Hooks = ReadonlyMap<string, readonly { readonly fn: { readonly name: string } }[]>;

interface SchemaInternals {
  readonly base: Mongoose;
  readonly mongql?: unknown;
  readonly paths: Readonly<Record<string, Path>>;
  readonly aliases: Readonly<Record<string, string>>;
  readonly virtuals: Readonly<Record<string, { readonly options?: Readonly<Record<string, unknown>> }>>;
  readonly options: Readonly<Record<string, unknown>>;
  /** What a compiled variant was merged with. */
  readonly _baseSchema?: Schema;
  readonly _indexes: readonly (readonly [keys: object, options?: IndexOptions])[];
  readonly $timestamps?: Readonly<Record<string, unknown>>;
  readonly discriminators?: Readonly<Record<string, Schema>>;
  readonly discriminatorMapping?: { readonly key: string; readonly value: unknown; readonly isRoot: boolean };
  readonly _applyDiscriminators?: ReadonlyMap<
    string,
    { readonly schema: Schema; readonly options?: unknown }
  >;
  readonly s: { readonly hooks: { readonly _pres: Hooks; readonly _posts: Hooks } };
}

const MONGOOSE_OWN_HOOK =
  /^(shardingPlugin|virtualPreInit|saveSubdocs|timestampsPreSave|trackTransaction|validateBeforeSave)/;

export function internalsOf(schema: Schema): SchemaInternals {
  return schema as unknown as SchemaInternals;
}

export function isSchema(value: unknown): value is Schema {
  return (value as { instanceOfSchema?: unknown } | null | undefined)?.instanceOfSchema === true;
}

/** A schema's own mongql options, in either place where they may stand. */
export function optionsOn(schema: Schema): unknown {
  const { mongql, options } = internalsOf(schema);
  return isRecord(mongql) && isRecord(options.mongql)
    ? { ...options.mongql, ...mongql }
    : (mongql ?? options.mongql);
}

export function discriminatorKeyOf(schema: Schema): string {
  const { discriminatorKey } = internalsOf(schema).options;
  return typeof discriminatorKey === 'string' ? discriminatorKey : '__t';
}

/** A path, then the item of each list and the value of each map inside it. */
export function layersOf(path: Path): [Path, ...Path[]] {
  const inner =
    path.instance === 'Array'
      ? (path.embeddedSchemaType ?? path.$embeddedSchemaType ?? path.caster)
      : path.$__schemaType;
  return inner ? [path, ...layersOf(inner)] : [path];
}

export function layersIn(schema: Schema): Path[] {
  return Object.values(internalsOf(schema).paths).flatMap(layersOf);
}

/** These schemas and all that they embed, at any depth. */
export function withSubSchemas(roots: readonly Schema[]): Set<Schema> {
  const schemas = new Set(roots);
  for (const schema of schemas)
    for (const layer of layersIn(schema)) if (layer.schema) schemas.add(layer.schema);
  return schemas;
}

/** The sub-schema as the user wrote it. `_id: false` beside it makes mongoose keep a clone, without `mongql`. */
export function declaredSchemaOf(parent: Schema, layers: readonly Path[]): Schema | undefined {
  const typeKey = String(internalsOf(parent).options.typeKey);
  const unwrap = (type: unknown): Schema | undefined => {
    if (isSchema(type)) return type;
    if (Array.isArray(type)) return unwrap(type[0]);
    return isRecord(type) ? unwrap(type[typeKey]) : undefined;
  };
  return layers.map(({ options }) => unwrap(options?.of) ?? unwrap(options?.[typeKey])).find(Boolean);
}

/** Whether a path leads an index over all documents. `schema.indexes()` would walk every use of each sub-schema. */
export function leadsAnIndex(schema: Schema, path: string): boolean {
  const { _indexes, paths } = internalsOf(schema);
  const isWhole = (options: unknown): boolean =>
    !(options as IndexOptions | undefined)?.partialFilterExpression;
  if (_indexes.some(([keys, options]) => Object.keys(keys)[0] === path && isWhole(options))) return true;
  return Object.entries(paths).some(([name, declared]) =>
    layersOf(declared).some(({ _index, schema: inner }) =>
      name === path
        ? _index && isWhole(_index)
        : inner && path.startsWith(`${name}.`) && leadsAnIndex(inner, path.slice(name.length + 1)),
    ),
  );
}

/** Whether the user or a plugin has middleware on an operation. */
export function hasMiddleware(schema: Schema, operation: string, when?: 'pre' | 'post'): boolean {
  const { _pres, _posts } = internalsOf(schema).s.hooks;
  return (when ? [when === 'pre' ? _pres : _posts] : [_pres, _posts]).some((hooks) =>
    hooks.get(operation)?.some(({ fn }) => !MONGOOSE_OWN_HOOK.test(fn.name)),
  );
}

/** Whether a function can see the document that mongoose calls it with. */
export function seesDocument(value: unknown): boolean {
  if (typeof value !== 'function' || value === Date.now || value === Array || value === Date) return false;
  return value.length > 0 || /\b(this|arguments)\b/.test(Function.prototype.toString.call(value));
}
