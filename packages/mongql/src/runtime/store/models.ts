import type { Connection, Mongoose, Schema } from 'mongoose';
import type { Context } from '../../config/context.js';
import { MongqlError } from '../../diagnostics/mongql-error.js';
import { discriminatorsOf } from '../../introspect/discriminators.js';
import { internalsOf } from '../../introspect/mongoose-internals.js';
import { isAddedOwner } from '../../introspect/ownership.js';
import { isModel } from '../../introspect/read-sources.js';
import type { Resource, RowModel } from '../../model/resource.js';

/** Models that a connection cannot hold by name, because another schema has that name there. */
const unlisted = new WeakMap<RowModel, WeakMap<Schema, RowModel>>();

/** The context's model when it has one, for a database per tenant, and else the default connection's. */
export function modelFor(resource: Resource, context: Context): RowModel {
  const given = (context as Record<string, unknown>)[resource.name];
  if (isModel(given)) {
    assertSameMajor(resource, given.base);
    return given;
  }
  const model = modelOn(resource);
  // mongoose would hold the read for ten seconds, and then fail without saying why.
  if (Number(model.db.readyState) === 0 && !(model.db.getClient() as object | undefined)) {
    throw failure(
      resource,
      `The connection was never opened. Connect the copy of mongoose that built this schema (${resource.mongoose.version}), or put generateModels(connection) in the context.`,
    );
  }
  return model;
}

/** A resource's model on a connection, compiled if it is not there yet. */
export function modelOn(resource: Resource, given?: Connection): RowModel {
  const { model, modelName, mongoose } = resource;
  if (model && (given === undefined || given === model.db)) return model;
  const { schema } = resource.shape;
  const connection = given ?? mongoose.connection;
  assertSameMajor(resource, (connection as unknown as { base: Mongoose }).base);
  const models = connection.models as Readonly<Record<string, RowModel | undefined>>;
  const namesake = models[modelName];
  if (namesake?.schema === schema) return namesake;
  // The app may have compiled this schema itself under another spelling, which decides the collection.
  const known = Object.values(models).find(
    (candidate) =>
      candidate?.schema === schema &&
      (!model || candidate.collection.collectionName === model.collection.collectionName),
  );
  if (known) return known;
  if (!namesake) return compile(resource, connection, false);
  const bySchema = unlisted.get(namesake) ?? new WeakMap<Schema, RowModel>();
  const found =
    bySchema.get(schema) ?? (storesAllOf(schema, namesake) ? namesake : compile(resource, connection, true));
  unlisted.set(namesake, bySchema.set(schema, found));
  return found;
}

function compile(
  { model, modelName, mongoose, shape: { schema } }: Resource,
  connection: Connection,
  isUnlisted: boolean,
): RowModel {
  const registry = connection === mongoose.connection && !isUnlisted ? mongoose : connection;
  const variants = discriminatorsOf(schema, model);
  const compiled = (registry as Pick<Connection, 'model'>).model<Record<string, unknown>>(
    modelName,
    schema,
    model?.collection.collectionName,
    { overwriteModels: isUnlisted },
  );
  for (const { name, schema: merged, value } of variants) {
    if (compiled.discriminators?.[name]) continue;
    compiled.discriminator(name, merged, {
      value: value as string,
      overwriteModels: true,
      mergeHooks: false,
    });
    // mongoose has put its copy of the variant on the user's schema.
    Object.assign(internalsOf(schema).discriminators ?? {}, { [name]: merged });
  }
  return compiled;
}

/** A model drops in silence what its schema has no path for. */
function storesAllOf(schema: Schema, model: RowModel): boolean {
  const { paths } = internalsOf(model.schema);
  return Object.entries(internalsOf(schema).paths).every(
    ([name, path]) => paths[name]?.instance === path.instance || isAddedOwner(path),
  );
}

/** One major's driver refuses the other's ids. */
function assertSameMajor(resource: Resource, { version }: Mongoose): void {
  const own = resource.mongoose.version;
  if (own === version || parseInt(own) === parseInt(version)) return;
  throw failure(
    resource,
    `This schema was built by mongoose ${own}, and its connection is of mongoose ${version}. Use one version for both: "npm ls mongoose" shows the copies.`,
  );
}

function failure({ name }: Resource, message: string): MongqlError {
  return new MongqlError([{ severity: 'error', resource: name, path: '', message }]);
}
