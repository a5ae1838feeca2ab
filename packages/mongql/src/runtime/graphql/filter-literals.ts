import { type GraphQLScalarType, type FieldNode, type ValueNode } from 'graphql';
import { deriveScalar } from '../../scalars/derive-scalar.js';

/** By the variables of an execution: its relations' `filter` arguments, with their values once they are parsed. */
const LITERALS = new WeakMap<object, Map<ValueNode, unknown>>();

/** GraphQL parses a field's arguments again for each parent. After this, it does so once for a large `filter`. */
export function keepFilterLiteral({ arguments: given = [] }: FieldNode, variables: object): void {
  const filter = given.find(({ name }) => name.value === 'filter')?.value;
  if (!filter) return;
  const kept = LITERALS.get(variables) ?? new Map<ValueNode, unknown>();
  if (!kept.has(filter)) LITERALS.set(variables, kept.set(filter, undefined));
}

/** The scalar of `filter`. Any other literal is parsed anew each time, since a user's resolver may change it. */
export function keepingFilterLiterals(scalar: GraphQLScalarType): GraphQLScalarType {
  return deriveScalar(scalar, {
    parseLiteral: (node, variables) => {
      const kept = variables && LITERALS.get(variables);
      const value = kept?.get(node) ?? scalar.parseLiteral(node, variables);
      if (kept?.has(node)) kept.set(node, value);
      return value;
    },
  });
}
