import type { GraphQLResolveInfo, OperationDefinitionNode } from 'graphql';
import type { Context } from '../../config/context.js';
import type { Resource } from '../../model/resource.js';
import { Request } from '../request/request.js';
import type { Fetch } from '../store/store.js';
import type { Blueprint } from './blueprint.js';
import { FieldRoutes } from './field-routes.js';
import { Plan } from './plan.js';
import { TypeIndex } from './type-index.js';

/** What all resolvers of one API share. */
export class Runtime {
  readonly index: TypeIndex;
  readonly routes: FieldRoutes;
  private readonly plans = new WeakMap<OperationDefinitionNode, Plan>();
  /** Not a WeakMap, which would hold each request's rows until a full garbage collection. */
  private readonly requestKey = Symbol('request');

  constructor(readonly blueprint: Blueprint) {
    this.index = new TypeIndex(blueprint);
    this.routes = new FieldRoutes(blueprint.links);
  }

  /**
   * A server may share one context among all requests, but each execution coerces its variables into a new object.
   * A subscription keeps that object for all its events, each of which has its own root value.
   */
  requestOf(context: Context | undefined, info: GraphQLResolveInfo): GraphqlRequest {
    let request = (info.variableValues as Record<symbol, GraphqlRequest | undefined>)[this.requestKey];
    if (!request || request.given !== context || request.info.rootValue !== info.rootValue) {
      request = new GraphqlRequest(this, context, info);
      Object.defineProperty(info.variableValues, this.requestKey, { value: request, configurable: true });
    }
    return request;
  }

  planOf(info: GraphQLResolveInfo): Plan {
    let plan = this.plans.get(info.operation);
    if (!plan?.holdsFor(info)) {
      plan = new Plan(this.index, info);
      this.plans.set(info.operation, plan);
    }
    return plan;
  }
}

/** One execution of one operation. */
export class GraphqlRequest extends Request {
  private knownPlan: Plan | undefined;

  constructor(
    readonly runtime: Runtime,
    readonly given: Context | undefined,
    readonly info: GraphQLResolveInfo,
  ) {
    super(given ?? {});
  }

  get plan(): Plan {
    return (this.knownPlan ??= this.runtime.planOf(this.info));
  }

  fetchFor(resource: Resource, paths?: readonly string[]): Fetch {
    return this.plan.fetchFor(resource, paths);
  }
}
