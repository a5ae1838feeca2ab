import { OperationTypeNode, type FieldNode, type GraphQLResolveInfo } from 'graphql';
import type { Context } from '../../config/context.js';
import type { Resource } from '../../model/resource.js';
import type { Budget } from '../request/budget.js';
import { Request } from '../request/request.js';
import type { Fetch } from '../store/reads.js';
import type { Blueprint } from './blueprint.js';
import type { FieldRoutes } from './field-routes.js';
import { keepFilterLiteral } from './filter-literals.js';
import type { Plan } from './plan.js';
import type { TypeIndex } from './type-index.js';
import { refuseUnsetVariables } from './unset-variables.js';
import { variablesOf } from './variables.js';

/** What a request needs of its API. */
export interface Api {
  readonly blueprint: Blueprint;
  readonly index: TypeIndex;
  readonly routes: FieldRoutes;
  planOf(info: GraphQLResolveInfo): Plan;
}

/** One execution of one operation, for one viewer. */
export class GraphqlRequest extends Request {
  private knownPlan: Plan | undefined;
  private readonly checked = new Set<FieldNode>();

  constructor(
    readonly api: Api,
    context: Context,
    readonly info: GraphQLResolveInfo,
    budget: Budget,
  ) {
    super(api.blueprint.links, context, budget, info.operation.operation === OperationTypeNode.MUTATION);
  }

  get plan(): Plan {
    return (this.knownPlan ??= this.api.planOf(this.info));
  }

  /** Goes through the arguments of a relation once, and not for each parent. */
  checkArguments(node: FieldNode): void {
    if (this.checked.has(node)) return;
    refuseUnsetVariables(node, this.info);
    keepFilterLiteral(node, variablesOf(this.info));
    this.checked.add(node);
  }

  fetchFor(resource: Resource, paths?: readonly string[]): Fetch {
    return this.plan.fetchFor(resource, paths);
  }
}
