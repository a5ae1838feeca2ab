import {
  Kind,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FieldDefinitionNode,
  type OperationDefinitionNode,
} from 'graphql';
import { buildField } from '../ast/build-field.js';
import { buildFragment, buildFragmentSpread } from '../ast/build-fragment.js';
import { buildOperation } from '../ast/build-operation.js';
import { namedTypeOf } from '../ast/named-type-of.js';
import { sortDocument } from '../ast/sort-document.js';
import { FragmentPlanner } from './fragment-planner.js';
import { rootFieldsOf, type RootField } from './root-fields.js';
import { selectionNodes } from './selection.js';
import { TypeGraph, type Typedefs } from './type-graph.js';

/**
 * Every fragment and operation, keyed like the typedefs: a fragment is beside its type and an operation beside
 * its root field. One document may spread the fragments of another.
 */
export function buildOperations(typedefs: Typedefs): Record<string, DocumentNode> {
  const graph = new TypeGraph(typedefs);
  const planner = new FragmentPlanner(graph);
  const built = new Map(
    Object.keys(typedefs.documents).map((key) => [
      key,
      { fragments: [] as ExecutableDefinitionNode[], operations: [] as ExecutableDefinitionNode[] },
    ]),
  );

  for (const [type, home] of graph.homes) {
    for (const fragment of planner.fragmentsOn(type)) {
      built.get(home)?.fragments.push(buildFragment(fragment.fragment, type, selectionNodes(fragment)));
    }
  }

  const taken = new Set<string>();
  for (const root of rootFieldsOf(typedefs.documents)) {
    const type = namedTypeOf(root.field.type);
    const operations =
      graph.categoryOf(type) === 'leaf'
        ? [operationOn(root, claimName(root, '', taken))]
        : planner
            .fragmentsOn(type)
            .map(({ kind, fragment }) => operationOn(root, claimName(root, `_${kind}`, taken), fragment));
    built.get(root.home)?.operations.push(...operations);
  }

  return Object.fromEntries(
    [...built].map(([key, { fragments, operations }]) => [
      key,
      { kind: Kind.DOCUMENT, definitions: [...sorted(fragments), ...sorted(operations)] },
    ]),
  );
}

function operationOn(
  { operation, field }: RootField,
  name: string,
  fragment?: string,
): OperationDefinitionNode {
  return buildOperation(operation, name, {
    variables: Object.fromEntries((field.arguments ?? []).map((argument) => [argument.name.value, argument])),
    selections: [
      buildField(field.name.value, {
        arguments: passedArguments(field),
        selections: fragment === undefined ? undefined : [buildFragmentSpread(fragment)],
      }),
    ],
  });
}

function passedArguments(field: FieldDefinitionNode): Record<string, string> {
  return Object.fromEntries((field.arguments ?? []).map(({ name }) => [name.value, name.value]));
}

/** `Query.sync` is `Sync`, and `Mutation.sync` then becomes `SyncMutation`. */
function claimName({ root, field }: RootField, suffix: string, taken: Set<string>): string {
  let stem = field.name.value.replace(/^[a-z]/, (letter) => letter.toUpperCase());
  while (taken.has(stem + suffix)) stem += root;
  taken.add(stem + suffix);
  return stem + suffix;
}

function sorted(definitions: readonly ExecutableDefinitionNode[]): DocumentNode['definitions'] {
  return sortDocument({ kind: Kind.DOCUMENT, definitions }, { fields: false }).definitions;
}
