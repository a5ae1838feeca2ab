import type { GraphQLResolveInfo } from 'graphql';
import type { QueryField, Resource, Row } from '../../model/resource.js';
import type { ClientConditions } from '../filter/client-conditions.js';
import type { ClientOrder } from '../filter/compile-order.js';
import { prefetch } from './prefetch.js';
import type { GraphqlRequest } from './runtime.js';
import type { Selection } from './selection.js';

export interface QueryArguments extends ClientConditions, ClientOrder {
  readonly id?: string;
  readonly pagination?: ClientConditions &
    ClientOrder & { readonly page?: unknown; readonly limit?: unknown };
  readonly first?: unknown;
  readonly last?: unknown;
  readonly after?: string | null;
  readonly before?: string | null;
}

/** One call of a generated query. */
export interface RootRead {
  readonly request: GraphqlRequest;
  readonly resource: Resource;
  readonly query: QueryField;
  readonly args: QueryArguments;
  readonly info: GraphQLResolveInfo;
}

/** Refuses rows that would exceed the request's budget, and loads what each selection of them refers to. */
export async function prepare(
  { request, resource, query }: RootRead,
  rows: Row[],
  selections: readonly Selection[],
): Promise<Row[]> {
  request.budget.count('foreseen', rows.length * selections.length, resource);
  for (const selection of query.part === 'whole' ? selections : []) {
    await prefetch(request, selection, resource.shape, query.view, rows);
  }
  return rows;
}

/** Counts rows as they go into the response, which under aliases they may do many times. */
export function serve({ request, resource }: RootRead, rows: Row[]): Row[] {
  request.budget.count('served', rows.length, resource);
  return rows;
}
