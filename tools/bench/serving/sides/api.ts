import type { DocumentNode, ExecutionResult, GraphQLSchema } from 'graphql';
import type { Dialect, WorkloadName } from '../workloads.js';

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

/** A side at work on request `n` of a workload. */
export interface Served {
  /** The work that is timed. */
  readonly send: (name: WorkloadName, n: number) => Promise<unknown>;
  /** The same work, with the response's text. */
  readonly answer: (name: WorkloadName, n: number) => Promise<string>;
}
