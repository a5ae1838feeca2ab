import { Budget } from '../request/budget.js';
import type { GraphqlRequest } from './request.js';

/** One execution of an operation, or one event of a subscription. */
export interface Execution {
  readonly budget: Budget;
  /** One for each viewer that its resolvers were called with, the latest first. */
  readonly requests: GraphqlRequest[];
}

/** The root value of a query that `execute` tries the quick way. If graphql-js takes over, it finds here all that was read. */
export class SharedWork implements Execution {
  readonly budget = new Budget();
  readonly requests: GraphqlRequest[] = [];
  /** What the root fields gave, by their keys in the answer. */
  readonly roots = new Map<string | number, unknown>();
}
