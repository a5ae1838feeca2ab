import { GraphQLError, type GraphQLScalarType, specifiedScalarTypes, type ValueNode } from 'graphql';
import { resolvers } from 'graphql-scalars';
import { deriveScalar } from './derive-scalar.js';
import { isoText } from './iso-text.js';
import { OWN_SCALARS } from './own-scalars.js';

/** Every scalar that needs no definition from the user, by name. Our exact `BigInt` replaces graphql-scalars'. */
export const SCALAR_CATALOG: ReadonlyMap<string, GraphQLScalarType> = new Map([
  ...Object.entries(resolvers).map(([name, scalar]) => [name, adapted(name, scalar)] as const),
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

/** A copy whose refusals carry a code, as all of mongql's errors do, and whose dates are text before they are sent. */
function adapted(name: string, scalar: GraphQLScalarType): GraphQLScalarType {
  const coded = (parse: () => unknown, node?: ValueNode): unknown => {
    try {
      return parse();
    } catch (error) {
      throw new GraphQLError((error as Error).message, {
        nodes: node,
        extensions: { code: 'BAD_USER_INPUT' },
      });
    }
  };
  return deriveScalar(scalar, {
    name,
    serialize: (value): unknown => {
      const result = scalar.serialize(value);
      return result instanceof Date ? isoText(result) : result;
    },
    parseValue: (value) => coded(() => scalar.parseValue(value)),
    parseLiteral: (node, variables) => coded(() => scalar.parseLiteral(node, variables), node),
  });
}
