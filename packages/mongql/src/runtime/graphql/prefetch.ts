import { getArgumentValues, type FieldNode, type GraphQLObjectType } from 'graphql';
import type { Face } from '../../config/vocabulary.js';
import type { Resource, Row, Shape } from '../../model/resource.js';
import { canServe, isGuarded, type Sight } from '../../model/sight.js';
import { shapeIn } from '../../model/traverse.js';
import type { Waits } from '../read/batch.js';
import { documentsIn, type Arguments, type LinkLoader } from '../read/link-loader.js';
import { FACE, RESOURCE } from '../read/target-reader.js';
import { isHydrated } from '../store/documents.js';
import { handDown, needsSight, sightOf } from './gate.js';
import type { GraphqlRequest } from './request.js';
import type { Selection } from './selection.js';
import { objectTypeOf } from './type-index.js';

/** Objects, each with how many times the answer holds it. The work is done once for each, and the count for all. */
export type Occurrences = ReadonlyMap<Row, number>;

export function occurrencesOf(
  rows: readonly Row[],
  times: number = 1,
  into = new Map<Row, number>(),
): Occurrences {
  for (const row of rows) into.set(row, (into.get(row) ?? 0) + times);
  return into;
}

/**
 * Loads what a selection refers to, level by level, before the root field returns. Field resolvers then find their
 * documents at once and need no promise, and a query that would explode is refused before any of it is executed.
 */
export async function prefetch(
  request: GraphqlRequest,
  selection: Selection,
  shape: Shape,
  face: Face,
  rows: Occurrences,
): Promise<void> {
  const work: Promise<void>[] = [];
  try {
    walkObjects(request, selection, shape, face, rows, work);
  } finally {
    if (work.length > 0) await Promise.all(work);
  }
}

/** Like `prefetch`, for documents that a reference or a relation loaded. */
export async function prefetchLoaded(
  request: GraphqlRequest,
  selection: Selection,
  found: Occurrences,
): Promise<void> {
  if (!selection.mayLeadAway) return;
  const work = [...groupBy(found, (row) => row[RESOURCE] as Resource)].flatMap(([target, rows]) =>
    [...groupBy(rows, (row) => row[FACE] as Face)].map(([face, inFace]) =>
      prefetch(request, selection, target.shape, face, inFace),
    ),
  );
  await Promise.all(work);
}

function walkObjects(
  request: GraphqlRequest,
  selection: Selection,
  shape: Shape,
  face: Face,
  rows: Occurrences,
  work: Promise<void>[],
): void {
  if (rows.size === 0) return;
  const groups =
    shape.variants.length === 0
      ? [[objectTypeOf(shape, face, {}), rows] as const]
      : groupBy(rows, (row) => objectTypeOf(shape, face, row));
  const { index, routes } = request.api;
  for (const [typeName, all] of groups) {
    const entry = index.objects.get(typeName);
    const type = request.plan.names.objectType(typeName);
    if (!entry || !type) continue;
    for (const { node, selection: below } of selection.fieldsOf(type)) {
      const field = entry.fields.get(node.name.value);
      if (!field || (!node.selectionSet && field.type.kind !== 'relation')) continue;
      if (index.isReplaced(typeName, node.name.value)) continue;
      const route = routes.of(entry, field);
      const inner = shapeIn(field);
      const sightOn = needsSight(entry, field)
        ? (row: Row): Sight => sightOf(request, entry.resource, shape, row)
        : undefined;
      // What a viewer may not read must not count against their limits either.
      const isMasked = sightOn && isGuarded(entry.resource, shape, field, face);
      const parents = isMasked
        ? new Map([...all].filter(([row]) => canServe(shape, field, sightOn(row))))
        : all;
      if (parents.size === 0) continue;
      if ('loaderFor' in route) {
        const loaderOf = (): LinkLoader => route.loaderFor(request, argumentsOf(request, type, node), node);
        work.push(follow(request, loaderOf, entry.resource, parents, below));
      } else if (inner && below.mayLeadAway) {
        const objects = new Map<Row, number>();
        // A getter needs a mongoose document, which a resolver makes of a lean parent only later.
        for (const [parent, times] of parents) {
          if (field.needsDocument && !isHydrated(parent)) continue;
          const value = route.read(parent);
          if (sightOn) handDown(request, entry.resource, sightOn(parent), value);
          occurrencesOf(documentsIn(value), times, objects);
        }
        walkObjects(request, below, inner, face, objects, work);
      }
    }
  }
}

async function follow(
  request: GraphqlRequest,
  loaderOf: () => LinkLoader,
  resource: Resource,
  parents: Occurrences,
  selection: Selection,
): Promise<void> {
  const loader = loaderOf();
  const waits: Waits = [];
  for (const parent of parents.keys()) loader.follow(parent, waits);
  await Promise.all(waits);
  const found = new Map<Row, number>();
  for (const [parent, times] of parents) {
    const rows = documentsIn(loader.follow(parent, waits));
    request.budget.count('foreseen', rows.length * times * selection.repeats, resource);
    if (selection.mayLeadAway) occurrencesOf(rows, times, found);
  }
  await prefetchLoaded(request, selection, found);
}

function argumentsOf(request: GraphqlRequest, type: GraphQLObjectType, node: FieldNode): Arguments {
  const definition = type.getFields()[node.name.value];
  request.checkArguments(node);
  return definition?.args.length ? getArgumentValues(definition, node, request.info.variableValues) : {};
}

function groupBy<Key>(rows: Occurrences, keyOf: (row: Row) => Key): Map<Key, Occurrences> {
  const groups = new Map<Key, Map<Row, number>>();
  for (const [row, times] of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.set(row, times)) groups.set(key, new Map([[row, times]]));
  }
  return groups;
}
