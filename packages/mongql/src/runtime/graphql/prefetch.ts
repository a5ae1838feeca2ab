import { getArgumentValues, type FieldNode, type GraphQLObjectType } from 'graphql';
import type { View } from '../../config/vocabulary.js';
import type { Resource, Row, Shape } from '../../model/resource.js';
import { shapeIn } from '../../model/traverse.js';
import { VIEW } from '../read/assign-views.js';
import type { Waits } from '../read/batch.js';
import { RESOURCE, documentsIn, type Arguments, type Follower } from '../read/follower.js';
import type { GraphqlRequest } from './runtime.js';
import type { Selection } from './selection.js';
import { objectTypeOf, type ObjectEntry } from './type-index.js';
import { refuseUnsetVariables } from './unset-variables.js';

/**
 * Loads what a selection refers to, level by level, before the root field returns. Field resolvers then find their
 * documents at once and need no promise, and a query that would explode is refused before any of it is executed.
 */
export async function prefetch(
  request: GraphqlRequest,
  selection: Selection,
  shape: Shape,
  view: View,
  rows: readonly Row[],
): Promise<void> {
  const work: Promise<void>[] = [];
  try {
    walkObjects(request, selection, shape, view, rows, work);
  } finally {
    if (work.length > 0) await Promise.all(work);
  }
}

function walkObjects(
  request: GraphqlRequest,
  selection: Selection,
  shape: Shape,
  view: View,
  rows: readonly Row[],
  work: Promise<void>[],
): void {
  const [first] = rows;
  if (!first) return;
  const groups =
    shape.variants.length === 0
      ? [[objectTypeOf(shape, view, first), rows] as const]
      : groupBy(rows, (row) => objectTypeOf(shape, view, row));
  const { index, routes } = request.runtime;
  for (const [typeName, parents] of groups) {
    const entry = index.objects.get(typeName);
    for (const { node, selection: below } of entry ? selection.fieldsOf(typeName) : []) {
      const field = entry?.fields.get(node.name.value);
      if (!entry || !field || (!node.selectionSet && field.type.kind !== 'relation')) continue;
      if (index.isReplaced(typeName, node.name.value)) continue;
      const route = routes.of(entry, field);
      const inner = shapeIn(field);
      if ('followerFor' in route) {
        work.push(
          follow(
            request,
            () => route.followerFor(request, argumentsOf(request, entry, node)),
            entry.resource,
            parents,
            below,
          ),
        );
      } else if (inner && !field.needsDocument && leadsAway(below, inner, view)) {
        walkObjects(request, below, inner, view, documentsIn(parents.map(route.read)), work);
      }
    }
  }
}

/** Whether anything but scalars may be selected. */
function leadsAway(selection: Selection, shape: Shape, view: View): boolean {
  if (shape.variants.length > 0 || shape.fields.some(({ type }) => type.kind === 'relation')) return true;
  return selection.fieldsOf(objectTypeOf(shape, view, {})).some(({ node }) => node.selectionSet);
}

async function follow(
  request: GraphqlRequest,
  followerOf: () => Follower,
  resource: Resource,
  parents: readonly Row[],
  selection: Selection,
): Promise<void> {
  const follower = followerOf();
  const waits: Waits = [];
  for (const parent of parents) follower.follow(parent, waits);
  await Promise.all(waits);
  const found: Row[] = [];
  for (const parent of parents) {
    const before = found.length;
    documentsIn(follower.follow(parent, waits), found);
    request.budget.count('foreseen', found.length - before, resource);
  }
  await prefetchLoaded(request, selection, found);
}

/** Like `prefetch`, for documents that a reference or a relation loaded. */
export async function prefetchLoaded(
  request: GraphqlRequest,
  selection: Selection,
  found: readonly Row[],
): Promise<void> {
  const work = [...groupBy(found, (row) => row[RESOURCE] as Resource)].flatMap(([target, rows]) =>
    [...groupBy(rows, (row) => row[VIEW] as View)].map(([view, inView]) =>
      prefetch(request, selection, target.shape, view, inView),
    ),
  );
  await Promise.all(work);
}

function argumentsOf({ info }: GraphqlRequest, { name }: ObjectEntry, node: FieldNode): Arguments {
  const definition = (info.schema.getType(name) as GraphQLObjectType | undefined)?.getFields()[
    node.name.value
  ];
  refuseUnsetVariables(node, info.variableValues);
  return definition?.args.length ? getArgumentValues(definition, node, info.variableValues) : {};
}

function groupBy<Key>(rows: readonly Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}
