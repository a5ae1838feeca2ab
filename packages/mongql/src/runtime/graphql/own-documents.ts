import { getNamedType, isAbstractType, isObjectType, type GraphQLNamedType } from 'graphql';
import type { Resource, Row } from '../../model/resource.js';
import { documentsIn } from '../read/link-loader.js';
import { noteGivenSights, takesJudging } from '../read/given-sights.js';
import type { GraphqlRequest } from './request.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import type { Selection } from './selection.js';

/**
 * Goes through the documents that a user's resolver gives. They count against the request's limit where aliases serve
 * them more than once. The viewer's roles on them are found here, since not every executor waits for a type.
 */
export function receivingDocuments(runtime: Runtime, resolve: Resolver): Resolver {
  const mayJudge = runtime.blueprint.resources.some(takesJudging);
  return (parent, args, context, info) => {
    const result = resolve(parent, args, context, info);
    if (!info.fieldNodes[0]?.selectionSet) return result;
    const request = runtime.requestOf(context, info);
    const selection = request.plan.selectionUnder(info);
    if (selection.repeats === 1 && !mayJudge) return result;
    // The repeats of a document include those under its fields, as though each gave one object.
    const counted = runtime.index.objects.has(request.plan.names.generatedName(info.parentType)) ? 1 : 0;
    return Promise.resolve(result).then(async (given) => {
      const [value, items] = await withSettledItems(given);
      const places = [...placesIn(request, getNamedType(info.returnType), selection, documentsIn(items))];
      for (const { resources, rows, repeats } of selection.repeats === 1 ? [] : places)
        request.budget.count('served', Math.max(rows.length - counted, 0) * repeats, resources[0]);
      await Promise.all(
        places.flatMap(({ resources, rows }) =>
          resources.filter(takesJudging).map((resource) => noteGivenSights(request, resource, rows)),
        ),
      );
      return value;
    });
  };
}

/** A list may hold promises, as a data loader gives them. One that fails is left for the executor to report. */
async function withSettledItems(given: unknown): Promise<[value: unknown, items: unknown]> {
  const isThenable = (item: unknown): boolean => typeof (item as Row | null | undefined)?.then === 'function';
  if (!Array.isArray(given) || !given.some(isThenable)) return [given, given];
  // A mongoose query may be awaited only once.
  const promises = given.map((item: unknown) => Promise.resolve(item));
  return [promises, await Promise.all(promises.map((promise) => promise.catch(() => null)))];
}

/** Documents under one selection. Under a union of the user's, each is of one of several resources. */
interface Place {
  readonly resources: readonly [Resource, ...Resource[]];
  readonly rows: readonly Row[];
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
  const entries = types.flatMap((each) => api.index.objects.get(plan.names.generatedName(each)) ?? []);
  if (entries.length > 0) {
    const [first, ...more] = new Set(
      entries.filter(({ shape }) => shape.kind === 'document').map(({ resource }) => resource),
    );
    if (first) yield { resources: [first, ...more], rows: objects, repeats: selection.repeats };
    return;
  }
  const seen = new Set<Selection>();
  for (const each of types)
    for (const { node, selection: below } of selection.fieldsOf(each)) {
      const { value: name } = node.name;
      const field = each.getFields()[name];
      // A field with a resolver of its own is gone through there.
      if (!field || !node.selectionSet || seen.has(below) || api.index.isReplaced(each.name, name)) continue;
      seen.add(below);
      const members = documentsIn(objects.map((object) => object[name]));
      yield* placesIn(request, getNamedType(field.type), below, members);
    }
}
