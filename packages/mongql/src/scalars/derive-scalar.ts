import { GraphQLScalarType, type GraphQLScalarTypeConfig } from 'graphql';

/** graphql 17 keeps each function under a second name too, and would go on calling the original by that. */
const NEWER_NAMES = {
  coerceOutputValue: undefined,
  coerceInputValue: undefined,
  coerceInputLiteral: undefined,
};

/** A copy of a scalar with some of its functions replaced. */
export function deriveScalar(
  scalar: GraphQLScalarType,
  changes: Partial<GraphQLScalarTypeConfig<unknown, unknown>>,
): GraphQLScalarType {
  return new GraphQLScalarType({ ...scalar.toConfig(), ...NEWER_NAMES, ...changes });
}
