import type { GraphQLResolveInfo } from 'graphql';
import type { QueryField, Resource, Row } from '../../model/resource.js';
import type { ClientConditions } from '../filter/client-conditions.js';
import type { ClientOrder } from '../filter/compile-order.js';
import { occurrencesOf, prefetch } from './prefetch.js';
import type { GraphqlRequest } from './request.js';

export interface QueryArguments extends ClientConditions, ClientOrder {
  readonly id?: string;
  readonly by?: unknown;
  readonly skip?: unknown;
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

/**
 * Counts rows as they go into the response, and loads what each selection of them refers to. `members` lead from the
 * root field's type to the rows.
 */
export async function serve(
  {
    request,
    resource,
    query,
    info,
  }: Omit<RootRead, 'query' | 'args'> & { readonly query: Pick<QueryField, 'face'> },
  rows: Row[],
  members: readonly string[],
): Promise<Row[]> {
  const root = request.plan.selectionUnder(info);
  for (const kind of ['foreseen', 'served'] as const)
    request.budget.count(kind, rows.length * root.repeats, resource);
  if (!root.mayLeadAway) return rows;
  const selections = members.reduce((above, member) => above.flatMap((each) => each.under(member)), [root]);
  for (const selection of selections)
    await prefetch(request, selection, resource.shape, query.face, occurrencesOf(rows));
  return rows;
}
