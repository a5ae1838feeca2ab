import { isHydrated } from '../../model/documents.js';
import type { Field, Row } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { refuseUnsetVariables } from '../filter/unset-variables.js';
import type { Waits } from '../read/batch.js';
import { documentsIn, type FollowerFactory } from '../read/follower.js';
import type { ObjectEntry } from '../read/type-index.js';
import type { Request, Runtime } from '../request.js';
import type { Resolver } from './resolver.js';

/** The resolver of a generated field. It is put together on its first call. */
export function fieldResolver(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  let resolve: Resolver | undefined;
  return (parent, args, context, info) =>
    (resolve ??= assemble(runtime, entry, field))(parent, args, context, info);
}

function assemble(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  const route = runtime.routes.of(entry, field);
  const resolve = 'read' in route ? route.read : followingResolver(runtime, entry, field, route.followerFor);
  if (field.role === 'key' && entry.shape.kind !== 'entry') {
    // A user's resolver may return what `toJSON()` made of a document.
    return (parent, ...rest) =>
      parent._id === undefined && parent[field.name] !== undefined
        ? parent[field.name]
        : resolve(parent, ...rest);
  }
  if (!field.needsDocument || entry.shape.kind !== 'document') return resolve;
  return (parent, args, context, info) =>
    resolve(
      isHydrated(parent) ? parent : hydrated(runtime.requestOf(context, info), entry, parent),
      args,
      context,
      info,
    );
}

/** A lean document from a user's resolver has no getters of its own. */
function hydrated(request: Request, { resource }: ObjectEntry, row: Row): Row {
  return request.remember(
    row,
    'hydrated',
    () => request.rulesFor(resource).store.model.hydrate({ ...row }) as object as Row,
  );
}

function followingResolver(
  runtime: Runtime,
  { resource }: ObjectEntry,
  field: Field,
  followerFor: FollowerFactory,
): Resolver {
  const takesArguments = innermost(field.type).kind === 'relation';
  const served = (request: Request, value: unknown): unknown => {
    request.budget.count(
      'served',
      Array.isArray(value) ? documentsIn(value).length : Number(typeof value === 'object' && value !== null),
      resource,
    );
    return value;
  };
  return (parent, args, context, info) => {
    const request = runtime.requestOf(context, info);
    if (takesArguments) refuseUnsetVariables(info.fieldNodes[0], info.variableValues);
    const follower = followerFor(request, args);
    const waits: Waits = [];
    const value = follower.follow(parent, waits);
    if (waits.length === 0) return served(request, value);
    return Promise.all(waits).then(() => served(request, follower.follow(parent, waits)));
  };
}
