import type { GraphQLResolveInfo } from 'graphql';
import type { Document, Model } from 'mongoose';
import type { Context } from '../../config/context.js';
import type { Filter } from '../../config/options.js';
import { OWNER, type Action, type View } from '../../config/vocabulary.js';
import { didYouMean } from '../../diagnostics/did-you-mean.js';
import { resourceName } from '../../naming/resource-names.js';
import { idText } from '../../scalars/plain-value.js';
import { rethrowMasked } from '../database-errors.js';
import { notSignedIn } from '../errors.js';
import type { ClientConditions } from '../filter/client-conditions.js';
import { compileOrder, type ClientOrder } from '../filter/compile-order.js';
import { viewerIdOf } from '../policy/viewer.js';
import { atLeast, pageSize } from '../read/page-size.js';
import { ViewReader } from '../read/view-reader.js';
import { Doors } from '../request/door.js';
import { trustedFilter } from '../store/cast-filter.js';
import { WHOLE_DOCUMENTS } from '../store/reads.js';
import { KeysToIds } from '../write/keys-to-ids.js';
import { writeOne } from '../write/mutate.js';
import type { GraphqlRequest } from './request.js';
import type { Runtime } from './runtime.js';
import { refuseUnsetVariables } from './unset-variables.js';

/** Conditions and paging in GraphQL's field names. They are checked as a client's are, so a client's may be passed on. */
export interface FindOptions extends ClientConditions, ClientOrder {
  readonly skip?: number | null | undefined;
  readonly limit?: number | null | undefined;
}

/** One resource under the rules of the generated API: views, scopes, middleware, hooks and limits. */
export interface Access<Doc> {
  /** The model of this request, with no rule applied. */
  readonly model: Model<Record<string, unknown>>;
  /** The filter that bounds a view, for a query or an aggregation of your own. */
  bound(view: View): Promise<Filter>;
  find(view: View, options?: FindOptions): Promise<Doc[]>;
  findById(view: View, id: unknown): Promise<Doc | null>;
  count(view: View, conditions?: ClientConditions): Promise<number>;
  /** The document, if the viewer holds a role on it that allows this. Elsewhere here, `'self'` is the owner's alone. */
  findFor(action: 'read' | 'update' | 'delete', id: unknown): Promise<Doc | null>;
  /** `data` has the shape of either style's create input. Being the server's, it may set read-only fields too. */
  create(data: object): Promise<Doc>;
  /** `data` has the shape of the update input, with the id. */
  update(data: object): Promise<Doc>;
  delete(id: unknown): Promise<Doc>;
}

interface Loan {
  readonly runtime: Runtime;
  /** The `info` of `subscribe` lives as long as its subscription, so nothing may be kept from one read to the next. */
  readonly isLasting: boolean;
}

const LOAN = Symbol('runtime');

/** Lets `access` find the API from the `info` of a resolver or a hook. */
export function lendRuntime(info: GraphQLResolveInfo, runtime: Runtime, isLasting: boolean = false): void {
  (info as { [LOAN]?: Loan })[LOAN] = { runtime, isLasting };
}

export function assertMayMutate(
  { blueprint }: Runtime,
  context: Context | undefined,
  { parentType, fieldName }: GraphQLResolveInfo,
): void {
  const isOpen = parentType.name === 'Mutation' && blueprint.openMutations.has(fieldName);
  if (!isOpen && viewerIdOf(context ?? {}) === undefined) throw notSignedIn();
}

/** Gives a resolver or a hook of yours the same rules as the generated ones, on any resource. */
export function access<Doc = Document<unknown>>(
  resourceTyped: string,
  context: Context,
  info: GraphQLResolveInfo,
): Access<Doc> {
  const loan = (info as { [LOAN]?: Loan })[LOAN];
  if (!loan)
    throw new TypeError(
      'access() needs the "info" of a hook, or of a resolver that was given to mongql in "Resolvers".',
    );
  const { runtime, isLasting } = loan;
  const { resources } = runtime.blueprint;
  const resource = resources.find(({ name }) => name === resourceName(resourceTyped));
  if (!resource)
    throw new TypeError(
      `There is no resource "${resourceTyped}".${didYouMean(
        resourceTyped,
        resources.map(({ name }) => name),
      )}`,
    );
  // A hook's context in a transaction is a copy, and what it reads may yet be rolled back.
  const requestNow = (): GraphqlRequest =>
    isLasting || context.dbSession
      ? runtime.separateRequest(context, info)
      : runtime.requestOf(context, info);
  const { model } = requestNow().doorTo(resource).store;
  const open = (view: View, conditions: ClientConditions): Promise<ViewReader> => {
    if (!resource.views.includes(view))
      throw new TypeError(`${resource.name} has no view "${view}". It has ${resource.views.join(', ')}.`);
    refuseUnsetVariables(info.fieldNodes[0], info);
    return ViewReader.open(
      requestNow(),
      resource,
      { face: view, views: [view], roles: [[OWNER]] },
      conditions,
    );
  };
  const write = async (action: Action, given: unknown): Promise<Doc> => {
    assertMayMutate(runtime, context, info);
    const door = new Doors(runtime.blueprint.links, context, true).to(resource);
    const takesKeys = action !== 'delete' && resource.faces.includes('compact');
    const keys = new KeysToIds(door.doors, resource.settings.limits.batch);
    const input = takesKeys ? await keys.inObject(resource.shape, given).catch(rethrowMasked) : given;
    return (await writeOne(door, info, action, { input }).finally(() => runtime.forget(info))).row as Doc;
  };
  return {
    model,
    bound: async (view) =>
      trustedFilter(model, await requestNow().doorTo(resource).policy.filterForMongoose(view)),
    async find(view, options = {}): Promise<Doc[]> {
      const reader = await open(view, options);
      const slice = {
        order: compileOrder(options, resource, reader.clearance),
        skip: atLeast(0, 'skip', options.skip),
      };
      const limit = pageSize('limit', options.limit, resource.settings.limits);
      const rows =
        limit === undefined
          ? await reader.findAll(slice, WHOLE_DOCUMENTS)
          : (await reader.find({ ...slice, limit }, WHOLE_DOCUMENTS)).rows;
      return rows as Doc[];
    },
    findById: async (view, id) =>
      ((await (await open(view, {})).findById(idText(id ?? ''), WHOLE_DOCUMENTS)) ?? null) as Doc | null,
    count: async (view, conditions = {}) => (await open(view, conditions)).count(),
    async findFor(action, id): Promise<Doc | null> {
      if (!['read', 'update', 'delete'].includes(action))
        throw new TypeError(`findFor() takes "read", "update" or "delete", and not "${action}".`);
      const roles = resource.roles
        .filter(({ can }) => action === 'read' || can.includes(action))
        .map(({ name }) => name);
      const reader = await ViewReader.open(
        requestNow(),
        resource,
        { face: 'self', views: ['self'], roles: [roles] },
        {},
      );
      return ((await reader.findById(idText(id ?? ''), WHOLE_DOCUMENTS)) ?? null) as Doc | null;
    },
    create: (data) => write('create', data),
    update: (data) => write('update', data),
    delete: (id) => write('delete', id),
  };
}
