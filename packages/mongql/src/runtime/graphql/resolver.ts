import type { GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../config/context.js';
import type { Row } from '../../model/resource.js';
import type { Arguments } from '../read/link-loader.js';

export type Resolver = (
  parent: Row,
  args: Arguments,
  context: Context | undefined,
  info: GraphQLResolveInfo,
) => unknown;
export type TypeResolver = (
  value: Row,
  context: Context | undefined,
  info: GraphQLResolveInfo,
) => string | undefined;

/** A type's field resolvers, an enum's stored values, or `__resolveType`. */
export type Members = Record<string, unknown>;

/**
 * Rejects where a resolver would throw. When a list's item throws, graphql-js abandons the items before it that are
 * still pending, and a rejection of theirs would then be unhandled and end the process.
 */
export function rejectingOnThrow(resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    try {
      return resolve(parent, args, context, info);
    } catch (error) {
      return Promise.reject(error instanceof Error ? error : new Error(String(error)));
    }
  };
}
