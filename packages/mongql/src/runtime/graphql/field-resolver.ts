import type { Field } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import type { Waits } from '../read/batch.js';
import { documentsIn, type FollowerFactory } from '../read/follower.js';
import type { Reader } from '../read/read-value.js';
import { prefetchLoaded } from './prefetch.js';
import { failingLater, type Resolver } from './resolver.js';
import type { GraphqlRequest, Runtime } from './runtime.js';
import type { ObjectEntry } from './type-index.js';
import { refuseUnsetVariables } from './unset-variables.js';
import { withDocument } from './with-document.js';

/** The resolver of a generated field. It is put together on its first call. */
export function fieldResolver(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  let resolve: Resolver | undefined;
  return (parent, args, context, info) =>
    (resolve ??= assemble(runtime, entry, field))(parent, args, context, info);
}

function assemble(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  const route = runtime.routes.of(entry, field);
  const isRequired = field.nullable[entry.view].at(-1) === false && field.role !== 'key';
  const resolve =
    'read' in route
      ? isRequired
        ? lackingLater(route.read)
        : route.read
      : followingResolver(runtime, entry, field, route.followerFor);
  if (field.role === 'key' && entry.shape.kind !== 'entry') {
    // A user's resolver may return what `toJSON()` made of a document.
    return (parent, args, context, info) =>
      parent._id === undefined && parent[field.name] !== undefined
        ? parent[field.name]
        : resolve(parent, args, context, info);
  }
  const needsDocument = field.needsDocument || runtime.index.needsOf(entry.name, field.name) === 'document';
  return needsDocument ? withDocument(runtime, entry, resolve) : resolve;
}

/** A stored document may lack a required value. As with `failingLater`, the error for it must not come at once. */
function lackingLater(read: Reader): Resolver {
  return (parent) => read(parent) ?? Promise.resolve(null);
}

function followingResolver(
  runtime: Runtime,
  { resource }: ObjectEntry,
  field: Field,
  followerFor: FollowerFactory,
): Resolver {
  const takesArguments = innermost(field.type).kind === 'relation';
  const served = (request: GraphqlRequest, value: unknown): unknown => {
    request.budget.count(
      'served',
      Array.isArray(value) ? documentsIn(value).length : Number(typeof value === 'object' && value !== null),
      resource,
    );
    return value;
  };
  return failingLater((parent, args, context, info) => {
    const request = runtime.requestOf(context, info);
    if (takesArguments) refuseUnsetVariables(info.fieldNodes[0], info.variableValues);
    const follower = followerFor(request, args);
    const waits: Waits = [];
    const value = follower.follow(parent, waits);
    if (waits.length === 0) return served(request, value);
    // No plan reached this field, as under a user's resolver, so one starts here.
    return Promise.all(waits).then(async () => {
      const loaded = served(request, follower.follow(parent, waits));
      await prefetchLoaded(request, request.plan.selectionOf(info), documentsIn(loaded));
      return loaded;
    });
  });
}
