import {
  OperationTypeNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { Context } from '../../config/context.js';
import { Budget } from '../request/budget.js';
import type { Blueprint } from './blueprint.js';
import { FieldRoutes } from './field-routes.js';
import { Plan, type Operation } from './plan.js';
import { GraphqlRequest, type Api } from './request.js';
import { sameContextTest } from './same-context.js';
import { SchemaNames, type Origin } from './schema-names.js';
import { SharedWork, type Execution } from './shared-work.js';
import { TypeIndex } from './type-index.js';

/** By the resolver of each generated query. */
const runtimes = new WeakMap<object, Runtime>();

/** The API whose generated queries a schema serves unwrapped. */
export function runtimeOf(schema: GraphQLSchema): Runtime | undefined {
  const fields = Object.values(schema.getQueryType()?.getFields() ?? {});
  return fields.map(({ resolve }) => resolve && runtimes.get(resolve)).find(Boolean);
}

const NO_CONTEXT: Context = Object.freeze({});
const CONTEXTS_KEPT = 4;

/** What all resolvers of one API share. */
export class Runtime implements Api {
  readonly index: TypeIndex;
  readonly routes: FieldRoutes;
  readonly origins = new WeakMap<object, Origin>();
  private readonly plans = new WeakMap<OperationDefinitionNode, Plan>();
  private readonly names = new WeakMap<GraphQLSchema, SchemaNames>();
  /** Not a WeakMap, which would hold each request's rows until a full garbage collection. */
  private readonly executionKey = Symbol('execution');
  private readonly isSameContext: (one: Context, other: Context) => boolean;

  constructor(readonly blueprint: Blueprint) {
    this.index = new TypeIndex(blueprint);
    this.routes = new FieldRoutes(blueprint.links);
    this.isSameContext = sameContextTest(blueprint.resources);
  }

  /** Lets a resolver of this API be known in whatever schema it ends up. */
  register(resolver: object, origin: Origin): void {
    this.origins.set(resolver, origin);
    if (origin.type === 'Query') runtimes.set(resolver, this);
  }

  requestOf(given: Context | undefined, info: GraphQLResolveInfo): GraphqlRequest {
    const context = given ?? NO_CONTEXT;
    const { requests, budget } = this.executionOf(info);
    if (requests[0]?.context === context) return requests[0];
    const known = requests.find(
      (each) => each.context === context || this.isSameContext(each.context, context),
    );
    if (known) return known;
    const request = new GraphqlRequest(this, context, info, budget);
    requests.length = Math.min(requests.unshift(request), CONTEXTS_KEPT);
    return request;
  }

  /** A request that shares nothing with the execution around it. */
  separateRequest(context: Context, info: GraphQLResolveInfo): GraphqlRequest {
    return new GraphqlRequest(this, context, info, new Budget());
  }

  /** Drops all that an execution has read, since it has written. */
  forget(info: GraphQLResolveInfo): void {
    for (const request of this.executionOf(info).requests) request.forget();
  }

  /** For an executor whose events cannot be told apart otherwise. */
  startEvent(info: GraphQLResolveInfo): void {
    Reflect.deleteProperty(holderOf(info), this.executionKey);
  }

  planOf(info: Operation): Plan {
    let plan = this.plans.get(info.operation);
    if (!plan?.holdsFor(info)) {
      plan = new Plan(this.index, this.namesIn(info.schema), info);
      this.plans.set(info.operation, plan);
    }
    return plan;
  }

  namesIn(schema: GraphQLSchema): SchemaNames {
    let names = this.names.get(schema);
    if (!names) {
      names = new SchemaNames(schema, this.blueprint, this.origins);
      this.names.set(schema, names);
    }
    return names;
  }

  private executionOf(info: GraphQLResolveInfo): Execution {
    if (info.rootValue instanceof SharedWork) return info.rootValue;
    const holder = holderOf(info);
    let execution = (holder as Record<symbol, (Execution & { rootValue: unknown }) | undefined>)[
      this.executionKey
    ];
    if (!execution || execution.rootValue !== info.rootValue) {
      execution = { rootValue: info.rootValue, budget: new Budget(), requests: [] };
      Object.defineProperty(holder, this.executionKey, { value: execution, configurable: true });
    }
    return execution;
  }
}

/**
 * An object that lives as long as one execution. A server may share one context among all requests, but each execution
 * coerces its variables into a new object. A subscription may keep that for all its events, whose payloads may be equal
 * too, but each has a new path to its root field. graphql-jit makes paths anew for each field, and gives them no type.
 */
function holderOf({ operation, variableValues, path }: GraphQLResolveInfo): object {
  if (operation.operation !== OperationTypeNode.SUBSCRIPTION || path.typename === undefined)
    return variableValues;
  let root = path;
  while (root.prev) root = root.prev;
  return root;
}
