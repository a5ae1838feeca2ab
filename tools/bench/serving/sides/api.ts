import type { GraphQLSchema } from 'graphql';
import type { Dialect } from '../workloads.js';

export interface Api {
  readonly schema: GraphQLSchema;
  readonly dialect: Dialect;
}

/** Every side's context: a new one for each request. */
export interface Visit {
  readonly user: { readonly id: string };
}
