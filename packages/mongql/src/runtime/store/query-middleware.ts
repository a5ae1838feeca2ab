import type { Filter } from '../../config/options.js';
import { hasMiddleware, internalsOf, withSubSchemas } from '../../introspect/mongoose-internals.js';
import type { Row, RowModel } from '../../model/resource.js';
import { unselectedInVariants } from './unselected-in-variants.js';

export type ReadOperation = 'find' | 'findOne' | 'countDocuments';
export type DriverOptions = Readonly<Record<string, unknown>>;

/** What a compiled model adds to its reads. */
export interface ReadTraits {
  /** Whether each operation has to run as a mongoose query, for its middleware or the schema's options. */
  readonly intercepts: Readonly<Record<ReadOperation, boolean>>;
  /** Whether there is `init` middleware. */
  readonly decodes: boolean;
  /** Whether some of it runs before mongoose casts what is stored. */
  readonly decodesRaw: boolean;
  /** Whether there is `post` middleware on `find` and none at all on `findOne`. */
  readonly changesListsOnly: boolean;
  /** Whether there is `post` middleware on `find`, which may take documents out of a list. */
  readonly dropsRows: boolean;
  /** Whether there is `post` middleware on `findOne`. */
  readonly changesOne: boolean;
  /** Whether middleware expects documents. */
  readonly hydrates: boolean;
}

interface QueryOptions {
  readonly lean: boolean;
  readonly session: unknown;
  /** The documents will be saved, so they must be as stored: nothing left out, and nothing populated. */
  readonly forWrite?: boolean | undefined;
  /** Gets each row that mongoose has made of the answer, with its position there, before `post` middleware does. */
  readonly link?: (row: Row, index: number) => void;
}

interface InterceptedQuery {
  mongooseCollection: object;
  mongooseOptions(): { populate?: unknown; lean?: unknown };
  schemaLevelProjections(enabled: false): unknown;
  setOptions(options: object): unknown;
  lean(): unknown;
  _userProvidedFields?: Record<string, unknown>;
  _transforms: ((result: unknown) => unknown)[];
  exec(): Promise<unknown>;
}

const traitsByModel = new WeakMap<RowModel, ReadTraits>();

export function readTraitsOf(model: RowModel): ReadTraits {
  let traits = traitsByModel.get(model);
  if (!traits) {
    const { schema } = model;
    const { options, discriminatorMapping } = internalsOf(schema);
    const shapesReads =
      discriminatorMapping?.isRoot === false ||
      [
        options.collation,
        options.read,
        options.readConcern,
        model.base.get('transactionAsyncLocalStorage'),
      ].some(Boolean);
    const schemas = [schema, ...Object.values(model.discriminators ?? {}).map((variant) => variant.schema)];
    // Some soft-delete plugins replace the model's own method instead of adding middleware.
    const isCustom = (operation: ReadOperation): boolean =>
      hasMiddleware(schema, operation) || operation in schema.statics;
    const decodes = schemas.some((each) => hasMiddleware(each, 'init'));
    traits = {
      intercepts: {
        find: shapesReads || isCustom('find'),
        findOne: isCustom('findOne'),
        countDocuments: isCustom('countDocuments'),
      },
      decodes,
      decodesRaw: [...withSubSchemas(schemas)].some((each) => hasMiddleware(each, 'init', 'pre')),
      dropsRows: hasMiddleware(schema, 'find', 'post'),
      changesListsOnly: hasMiddleware(schema, 'find', 'post') && !isCustom('findOne'),
      changesOne: hasMiddleware(schema, 'findOne', 'post'),
      hydrates: decodes || hasMiddleware(schema, 'find', 'post') || hasMiddleware(schema, 'findOne', 'post'),
    };
    traitsByModel.set(model, traits);
  }
  return traits;
}

/**
 * Runs an empty mongoose query, and has `send` answer where mongoose would call the driver. The user's middleware
 * runs as ever and `send` receives the conditions that it added, so they can bound an aggregation too. A client's
 * own conditions never pass through mongoose, where `sanitizeFilter` or `strictQuery` would change them.
 */
export async function throughMiddleware(
  model: RowModel,
  operation: ReadOperation,
  { lean, session, forWrite, link }: QueryOptions,
  send: (conditions: Filter, options: DriverOptions) => Promise<unknown>,
): Promise<unknown> {
  const query = (model[operation] as () => unknown)() as InterceptedQuery;
  query.schemaLevelProjections(false);
  query._userProvidedFields ??= {};
  if (session) query.setOptions({ session });
  if (lean) query.lean();
  // Before the transforms of a replaced `find`, which may reorder the rows.
  query._transforms.unshift((result) => {
    if (link && result) ([result].flat() as Row[]).forEach(link);
    return result;
  });
  const calls: Filter[] = [];
  const answer = (conditions: Filter, options: DriverOptions): Promise<unknown> => {
    calls.push(conditions);
    // Nothing of the user's sees a lean row, and references are loaded under the access rules instead.
    if (lean || (forWrite && !hasMiddleware(model.schema, operation, 'post')))
      delete query.mongooseOptions().populate;
    if (!lean) delete query.mongooseOptions().lean;
    // mongoose builds a variant's document by this copy of the projection.
    const copy = query._userProvidedFields ?? {};
    if (forWrite) settleProjection(copy, true);
    Object.assign(copy, unselectedInVariants(model, copy));
    return send(conditions, { ...options, projection: settleProjection(options.projection, forWrite) });
  };
  query.mongooseCollection = {
    find: (conditions: Filter, options: DriverOptions) => ({
      toArray: (): Promise<unknown> => answer(conditions, options),
    }),
    findOne: answer,
    countDocuments: answer,
  };
  const result = await query.exec();
  if (calls.length === 0) {
    // A cache would have answered for the empty query, with documents that the viewer may not see.
    throw new Error(
      `Middleware on ${model.modelName} answered "${operation}" in place of the database, which mongql cannot serve.`,
    );
  }
  return result;
}

/** mongoose turns `select('-a +b')` into a projection in the step that applies `select: false`, which is off here. */
function settleProjection(given: unknown, drop: boolean = false): object | undefined {
  const projection = Object(given) as Record<string, unknown>;
  const includes = Object.entries(projection).some(([path, on]) => on && !/^[-+]/.test(path));
  // In place, since mongoose hydrates by this very object.
  for (const path of Object.keys(projection).filter((key) => drop || /^[-+]/.test(key))) {
    Reflect.deleteProperty(projection, path);
    if (!drop && includes === path.startsWith('+')) projection[path.slice(1)] = Number(includes);
  }
  // Every document is served with its id.
  if ('_id' in projection && !projection._id) delete projection._id;
  return Object.keys(projection).length > 0 ? projection : undefined;
}
