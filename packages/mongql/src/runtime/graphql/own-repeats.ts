import { getNamedType, isAbstractType, isObjectType, type GraphQLNamedType } from 'graphql';
import type { Resource, Row } from '../../model/resource.js';
import { documentsIn } from '../read/follower.js';
import type { GraphqlRequest } from './request.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import type { Selection } from './selection.js';

/** What a user's resolver gives counts against the request's limit where aliases serve it more than once. */
export function countingRepeats(runtime: Runtime, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    const result = resolve(parent, args, context, info);
    if (!info.fieldNodes[0]?.selectionSet) return result;
    const request = runtime.requestOf(context, info);
    const selection = request.plan.selectionUnder(info);
    if (selection.repeats === 1) return result;
    // The repeats of a document include those under its fields, as though each gave one object.
    const counted = runtime.index.objects.has(request.plan.names.generatedName(info.parentType)) ? 1 : 0;
    return Promise.resolve(result).then((value) => {
      const places = placesIn(request, getNamedType(info.returnType), selection, documentsIn(value));
      for (const { resource, documents, repeats } of places)
        request.budget.count('served', Math.max(documents - counted, 0) * repeats, resource);
      return value;
    });
  };
}

/** Documents that a selection serves more than once. */
interface Place {
  readonly resource: Resource;
  readonly documents: number;
  readonly repeats: number;
}

/** Finds them in the user's own types too, such as a page of search results. */
function* placesIn(
  request: GraphqlRequest,
  type: GraphQLNamedType,
  selection: Selection,
  objects: readonly Row[],
): Generator<Place> {
  const { api, plan } = request;
  if (objects.length === 0) return;
  const types = isAbstractType(type) ? plan.schema.getPossibleTypes(type) : isObjectType(type) ? [type] : [];
  const entry = types.map((each) => api.index.objects.get(plan.names.generatedName(each))).find(Boolean);
  if (entry) {
    if (entry.shape.kind === 'document')
      yield { resource: entry.resource, documents: objects.length, repeats: selection.repeats };
    return;
  }
  const seen = new Set<Selection>();
  for (const each of types)
    for (const { node, selection: below } of selection.fieldsOf(each)) {
      const { value: name } = node.name;
      const field = each.getFields()[name];
      // A field with a resolver of its own is counted there.
      if (!field || !node.selectionSet || seen.has(below) || api.index.isReplaced(each.name, name)) continue;
      seen.add(below);
      const members = documentsIn(objects.map((object) => object[name]));
      yield* placesIn(request, getNamedType(field.type), below, members);
    }
}
