import { versionInfo, type GraphQLResolveInfo } from 'graphql';

export type Variables = Readonly<Record<string, unknown>>;

/** The coerced variables of an execution. graphql 17 wraps them, and an executor of a server's own may not. */
export function variablesOf({ variableValues }: Pick<GraphQLResolveInfo, 'variableValues'>): Variables {
  // Coerced variables may well be named "sources" and "coerced", but their object has no prototype.
  const isWrapped =
    versionInfo.major >= 17 && Object.getPrototypeOf(variableValues) !== null && 'coerced' in variableValues;
  return isWrapped ? (variableValues.coerced as Variables) : variableValues;
}
