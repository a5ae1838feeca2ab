import type { GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../config/context.js';
import type { Row } from '../../model/resource.js';
import type { Arguments } from '../read/follower.js';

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
