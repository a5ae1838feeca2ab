import type { DocumentNode, ExecutionResult, GraphQLSchema } from 'graphql';
import type { Dialect } from '../workloads.js';

/** Readies a document once, and gives what answers each request. */
export type Executor = (
  schema: GraphQLSchema,
  document: DocumentNode,
) => (variables: Record<string, unknown>, visit: Visit) => ExecutionResult | Promise<ExecutionResult>;

export interface Api {
  readonly schema: GraphQLSchema;
  readonly dialect: Dialect;
  /** graphql-js's by default. */
  readonly executor?: Executor;
}

/** Every side's context: a new one for each request. */
export interface Visit {
  readonly user: { readonly id: string };
}
