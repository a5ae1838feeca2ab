import type { GraphQLResolveInfo } from 'graphql';
import type { Field } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';
import { fieldsOf, innermost, shapeIn, shapesReached } from '../../model/traverse.js';
import type { Waits } from '../read/batch.js';
import { documentsIn, type LinkLoaderFactory } from '../read/link-loader.js';
import { readerOf, type Reader } from '../read/read-value.js';
import { WITHHELD, withheldValue } from '../read/withheld.js';
import { gated, needsSight } from './gate.js';
import { missingValue, noteRootId } from './missing-value.js';
import { occurrencesOf, prefetchLoaded } from './prefetch.js';
import type { GraphqlRequest } from './request.js';
import { rejectingOnThrow, type Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import type { ObjectEntry } from './type-index.js';
import { withDocument } from './with-document.js';

/** The resolver of a generated field. It is put together on its first call. */
export function fieldResolver(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  let resolve: Resolver | undefined;
  return (parent, args, context, info) =>
    (resolve ??= assemble(runtime, entry, field))(parent, args, context, info);
}

function assemble(runtime: Runtime, entry: ObjectEntry, field: Field): Resolver {
  const resolve = needsSight(entry, field)
    ? gated(runtime, entry, field, bySight(runtime, entry, field))
    : valueResolver(runtime, entry, field);
  if (entry.shape.kind === 'document' || entry.face === 'self') return resolve;
  return (parent, args, context, info) =>
    parent === WITHHELD ? withheldValue(field, entry.face) : resolve(parent, args, context, info);
}

/** Whether a nested object is there depends on what the viewer can read in it. */
function bySight(runtime: Runtime, entry: ObjectEntry, field: Field): (sight: Sight) => Resolver {
  const isNested = shapeIn(field)?.kind === 'nested';
  const known = new Map<string, Resolver>();
  return (sight) => {
    const key = isNested ? [sight.view, ...sight.roles].join() : '';
    let resolve = known.get(key);
    if (!resolve)
      known.set(key, (resolve = valueResolver(runtime, entry, field, isNested ? sight : undefined)));
    return resolve;
  };
}

function valueResolver(runtime: Runtime, entry: ObjectEntry, field: Field, sight?: Sight): Resolver {
  const route = sight ? { read: readerOf(field, entry.face, sight) } : runtime.routes.of(entry, field);
  const resolve =
    'read' in route
      ? readingResolver(runtime, entry, field, route.read)
      : followingResolver(runtime, entry, field, route.loaderFor);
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

function readingResolver(runtime: Runtime, entry: ObjectEntry, field: Field, reader: Reader): Resolver {
  const isRequired = ({ nullable, role, type }: Field): boolean =>
    nullable[entry.face].at(-1) === false && role !== 'key' && type.kind !== 'relation';
  const inner = shapeIn(field);
  const below = inner ? [...shapesReached(inner, () => true)].flatMap(fieldsOf) : [];
  const mayLackBelow = below.some((each) => isRequired(each) && each.type.kind !== 'list');
  const read: Reader = mayLackBelow ? (parent) => noteRootId(entry, parent, reader(parent)) : reader;
  if (!isRequired(field)) return read;
  return (parent, _args, _context, info) =>
    read(parent) ?? missingValue(entry, field, parent, info, runtime.planOf(info));
}

function followingResolver(
  runtime: Runtime,
  { resource }: ObjectEntry,
  field: Field,
  loaderFor: LinkLoaderFactory,
): Resolver {
  const takesArguments = innermost(field.type).kind === 'relation';
  const served = (request: GraphqlRequest, info: GraphQLResolveInfo, value: unknown): unknown => {
    const documents = Array.isArray(value)
      ? documentsIn(value).length
      : Number(typeof value === 'object' && value !== null);
    request.budget.count('served', documents * request.plan.selectionUnder(info).repeats, resource);
    return value;
  };
  return rejectingOnThrow((parent, args, context, info) => {
    const request = runtime.requestOf(context, info);
    const [node] = info.fieldNodes;
    if (takesArguments && node) request.checkArguments(node);
    const loader = loaderFor(request, args, node ?? field);
    const waits: Waits = [];
    const value = loader.follow(parent, waits);
    if (waits.length === 0) return served(request, info, value);
    // No plan reached this field, as under a user's resolver, so one starts here.
    return Promise.all(waits).then(async () => {
      const loaded = served(request, info, loader.follow(parent, waits));
      await prefetchLoaded(request, request.plan.selectionUnder(info), occurrencesOf(documentsIn(loaded)));
      return loaded;
    });
  });
}
