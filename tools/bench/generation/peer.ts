import type { GraphQLSchema } from 'graphql';
import { SchemaComposer } from 'graphql-compose';
import { composeMongoose } from 'graphql-compose-mongoose';
import type { Document, Model } from 'mongoose';

const QUERIES = ['findById', 'findMany', 'count', 'pagination', 'connection'] as const;
const MUTATIONS = [
  'createOne',
  'createMany',
  'updateById',
  'updateMany',
  'removeById',
  'removeMany',
] as const;

/** The peer's eleven resolvers that have a counterpart in mongql, for each model. */
export function composeAll(models: readonly object[]): GraphQLSchema {
  const schemaComposer = new SchemaComposer();
  for (const model of models as readonly Model<Document>[]) {
    const { mongooseResolvers } = composeMongoose(model, { schemaComposer });
    for (const name of QUERIES)
      schemaComposer.Query.setField(name + model.modelName, mongooseResolvers[name]());
    for (const name of MUTATIONS)
      schemaComposer.Mutation.setField(name + model.modelName, mongooseResolvers[name]());
  }
  return schemaComposer.buildSchema();
}
