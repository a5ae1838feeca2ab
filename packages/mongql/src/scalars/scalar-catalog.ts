import { specifiedScalarTypes, type GraphQLScalarType } from 'graphql';
import { resolvers } from 'graphql-scalars';
import { OWN_SCALARS } from './own-scalars.js';

/** Every scalar that needs no definition from the user, by name. Our exact `BigInt` replaces graphql-scalars'. */
export const SCALAR_CATALOG: ReadonlyMap<string, GraphQLScalarType> = new Map([
  ...Object.entries(resolvers),
  ...[...specifiedScalarTypes, ...OWN_SCALARS].map((scalar) => [scalar.name, scalar] as const),
]);

export const SPECIFIED_SCALARS: ReadonlySet<string> = new Set(specifiedScalarTypes.map(({ name }) => name));

/** By the `instance` name of a mongoose SchemaType. */
export const DEFAULT_SCALARS: ReadonlyMap<string, string> = new Map([
  ['String', 'String'],
  ['Boolean', 'Boolean'],
  ['ObjectId', 'ID'],
  ['Number', 'Float'],
  ['Double', 'Float'],
  ['Int32', 'Int'],
  ['Date', 'DateTime'],
  ['UUID', 'UUID'],
  ['Mixed', 'JSON'],
  ['Union', 'JSON'],
  ['BigInt', 'BigInt'],
  ['Decimal128', 'Decimal'],
  ['Buffer', 'Base64'],
]);
