import {
  assertValidSchema,
  getNamedType,
  isObjectType,
  NoUnusedFragmentsRule,
  specifiedRules,
  validate,
  type DocumentNode,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { Mongql, MongqlError, type Diagnostic, type MongqlOptions } from '../../src/index.js';

const lines = (diagnostics: readonly Diagnostic[], wanted: Diagnostic['severity']) =>
  diagnostics
    .filter(({ severity }) => severity === wanted)
    .map(({ resource, path, message }) => `${resource}|${path}|${message}`);

/** A type's fields with their printed types, or `undefined` when there is no such type. */
export function fieldTypes(schema: GraphQLSchema, name: string): Record<string, string> | undefined {
  const type = schema.getType(name);
  if (!type || !('getFields' in type)) return undefined;
  return Object.fromEntries(Object.values(type.getFields()).map((field) => [field.name, String(field.type)]));
}

/** What `generate()` gives, built as the READMEs do it. Warnings are `resource|path|message`. */
export function generated(options: MongqlOptions) {
  const result = new Mongql(options).generateSync();
  const schema = makeExecutableSchema({
    typeDefs: result.TransformedTypedefs.arr,
    resolvers: result.TransformedResolvers.arr,
  });
  assertValidSchema(schema);
  return {
    result,
    schema,
    warnings: lines(result.diagnostics, 'warning'),
    fields: (name: string) => fieldTypes(schema, name),
    names: (name: string) => Object.keys(fieldTypes(schema, name) ?? {}),
    has: (name: string) => schema.getType(name) !== undefined,
  };
}

/** The errors of a generation that must fail, as `resource|path|message`. */
export function errorsOf(options: MongqlOptions) {
  try {
    new Mongql(options).generateSync();
  } catch (error) {
    if (error instanceof MongqlError) return lines(error.diagnostics, 'error');
    throw error;
  }
  throw new Error('Generation gave no error.');
}

/** Selects all of an object type but its references, and with `ids: false` no `id`. */
export function selectAll(type: GraphQLNamedType | undefined, ids = true): string {
  if (!isObjectType(type)) return '';
  const fields = Object.values(type.getFields())
    .filter((field) => (ids || field.name !== 'id') && !('resolveType' in getNamedType(field.type)))
    .map((field) => `${field.name} ${selectAll(getNamedType(field.type), ids)}`);
  return `{ ${fields.join(' ')} }`;
}

/** What is wrong with a document of operations. It may offer fragments that none of them spreads. */
export function invalidIn(schema: GraphQLSchema, operations: DocumentNode) {
  const rules = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);
  return validate(schema, operations, rules).map(({ message }) => message);
}
