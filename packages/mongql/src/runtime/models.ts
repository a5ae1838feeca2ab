import type { Connection } from 'mongoose';
import type { Context } from '../config/context.js';
import { discriminatorsOf } from '../model/mongoose-internals.js';
import { isModel } from '../model/read-sources.js';
import type { Resource, RowModel } from '../model/resource.js';

/** The context's model when it has one, for a database per tenant, and else the default connection's. */
export function modelFor(resource: Resource, context: Context): RowModel {
  const given = (context as Record<string, unknown>)[resource.name];
  return isModel(given) ? given : modelOn(resource);
}

/** A resource's model on a connection, compiled if it is not there yet. */
export function modelOn(resource: Resource, given?: Connection): RowModel {
  const { model, modelName, mongoose } = resource;
  if (model && (given === undefined || given === model.db)) return model;
  const { schema } = resource.shape;
  const connection = given ?? mongoose.connection;
  const models = connection.models as Readonly<Record<string, RowModel | undefined>>;
  // The app may have compiled this schema itself under another spelling, which decides the collection.
  const known = models[modelName] ?? Object.values(models).find((candidate) => candidate?.schema === schema);
  if (known) return known;
  const collection = model?.collection.collectionName;
  const registry = (connection === mongoose.connection ? mongoose : connection) as Pick<Connection, 'model'>;
  const compiled = registry.model<Record<string, unknown>>(modelName, schema, collection);
  for (const variant of discriminatorsOf(schema)) {
    if (compiled.discriminators?.[variant.name]) continue;
    compiled.discriminator(variant.name, variant.schema, {
      value: variant.value as string,
      overwriteModels: true,
      mergeHooks: false,
    });
  }
  return compiled;
}
