import type { GraphQLResolveInfo, OperationDefinitionNode } from 'graphql';
import type { Context } from '../config/context.js';
import type { Resource } from '../model/resource.js';
import type { Blueprint } from './blueprint.js';
import { Budget } from './read/budget.js';
import { FieldRoutes } from './read/field-routes.js';
import { Plan } from './read/plan.js';
import { TypeIndex } from './read/type-index.js';
import { Rules } from './rules.js';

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
  requestOf(context: Context | undefined, info: GraphQLResolveInfo): Request {
    let request = (info.variableValues as Record<symbol, Request | undefined>)[this.requestKey];
    if (!request || request.given !== context || request.info.rootValue !== info.rootValue) {
      request = new Request(this, context, info);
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
export class Request {
  readonly context: Context;
  readonly budget: Budget = new Budget();
  private knownPlan: Plan | undefined;
  private readonly remembered = new Map<object, Map<string, unknown>>();

  constructor(
    readonly runtime: Runtime,
    readonly given: Context | undefined,
    readonly info: GraphQLResolveInfo,
  ) {
    this.context = given ?? {};
  }

  get plan(): Plan {
    return (this.knownPlan ??= this.runtime.planOf(this.info));
  }

  rulesFor(resource: Resource): Rules {
    return this.remember(resource, 'rules', () => new Rules(resource, this.context));
  }

  /** Makes a value once for this request, or until the next write. */
  remember<Value>(subject: object, key: string, make: () => Value): Value {
    let values = this.remembered.get(subject);
    if (!values) this.remembered.set(subject, (values = new Map<string, unknown>()));
    let value = values.get(key) as Value | undefined;
    if (value === undefined) values.set(key, (value = make()));
    return value;
  }

  /** After a write, so that the rest of the request reads what it wrote. */
  forget(): void {
    this.remembered.clear();
  }
}
