import { OperationTypeNode, type GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../config/context.js';
import type { Resource } from '../../model/resource.js';
import type { Budget } from '../request/budget.js';
import { Request } from '../request/request.js';
import type { Fetch } from '../store/reads.js';
import type { FieldRoutes } from './field-routes.js';
import type { Plan } from './plan.js';
import type { TypeIndex } from './type-index.js';

/** What a request needs of its API. */
export interface Api {
  readonly index: TypeIndex;
  readonly routes: FieldRoutes;
  planOf(info: GraphQLResolveInfo): Plan;
}

/** One execution of one operation, for one viewer. */
export class GraphqlRequest extends Request {
  private knownPlan: Plan | undefined;

  constructor(
    readonly api: Api,
    context: Context,
    readonly info: GraphQLResolveInfo,
    budget: Budget,
  ) {
    super(context, budget, info.operation.operation === OperationTypeNode.MUTATION);
  }

  get plan(): Plan {
    return (this.knownPlan ??= this.api.planOf(this.info));
  }

  fetchFor(resource: Resource, paths?: readonly string[]): Fetch {
    return this.plan.fetchFor(resource, paths);
  }
}
