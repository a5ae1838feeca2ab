import {
  Kind,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FieldDefinitionNode,
  type OperationDefinitionNode,
  type SelectionNode,
} from 'graphql';
import { buildField } from '../ast/build-field.js';
import { buildFragment, buildFragmentSpread } from '../ast/build-fragment.js';
import { buildOperation } from '../ast/build-operation.js';
import { namedTypeOf } from '../ast/named-type-of.js';
import { nameNode, selectionSetNode } from '../ast/nodes.js';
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
    const operationOn = operationsOn(root);
    const operations =
      graph.categoryOf(type) === 'leaf'
        ? [operationOn(claimName(root, '', taken))]
        : planner
            .fragmentsOn(type)
            .map(({ kind, fragment }) =>
              operationOn(claimName(root, `_${kind}`, taken), buildFragmentSpread(fragment)),
            );
    built.get(root.home)?.operations.push(...operations, ...groupsOperation(root, graph, planner, taken));
  }

  return Object.fromEntries(
    [...built].map(([key, { fragments, operations }]) => [
      key,
      { kind: Kind.DOCUMENT, definitions: [...sorted(fragments), ...sorted(operations)] },
    ]),
  );
}

/**
 * Makes the operations of one root field, which share their variables and arguments. `inner` is the selected field,
 * where its arguments are variables too.
 */
function operationsOn(
  { operation, field }: RootField,
  inner?: FieldDefinitionNode,
): (name: string, selection?: SelectionNode) => OperationDefinitionNode {
  const variables = [...(field.arguments ?? []), ...(inner?.arguments ?? [])];
  const call = buildField(field.name.value, { arguments: passedArguments(field) });
  const bare = buildOperation(operation, field.name.value, {
    variables: Object.fromEntries(variables.map((argument) => [argument.name.value, argument])),
    selections: [call],
  });
  return (name, selection) => ({
    kind: Kind.OPERATION_DEFINITION,
    operation: bare.operation,
    name: nameNode(name),
    variableDefinitions: bare.variableDefinitions,
    selectionSet: selectionSetNode(name, [
      selection
        ? {
            kind: Kind.FIELD,
            name: call.name,
            arguments: call.arguments,
            selectionSet: selectionSetNode(name, [selection]),
          }
        : call,
    ]),
  });
}

/** No fragment can hold `groups`, which needs arguments. This counts each group, with whatever key it has. */
function groupsOperation(
  root: RootField,
  graph: TypeGraph,
  planner: FragmentPlanner,
  taken: Set<string>,
): OperationDefinitionNode[] {
  const keyType = graph.statistics.keyTypeOf(root.field);
  if (keyType === undefined) return [];
  const groups = graph.fieldsOf(namedTypeOf(root.field.type)).find(({ name }) => name.value === 'groups');
  // One kind has the references, and the other the embedded objects at every depth.
  const spreads = planner
    .fragmentsOn(keyType)
    .filter(({ kind }) => kind !== 'ObjectsNone')
    .map(({ fragment }) => buildFragmentSpread(fragment));
  if (!groups || spreads.length === 0) return [];
  const selections = [buildField('key', { selections: spreads }), 'count'];
  const selection = buildField('groups', { arguments: passedArguments(groups), selections });
  return [operationsOn(root, groups)(claimName(root, '_Groups', taken), selection)];
}

function passedArguments(field: FieldDefinitionNode): Record<string, string> {
  return Object.fromEntries((field.arguments ?? []).map(({ name }) => [name.value, name.value]));
}

/** `Query.sync` is `Sync`, and `Mutation.sync` then becomes `SyncMutation`. */
function claimName({ root, field }: RootField, suffix: string, taken: Set<string>): string {
  let stem = field.name.value.charAt(0).toUpperCase() + field.name.value.slice(1);
  while (taken.has(stem + suffix)) stem += root;
  taken.add(stem + suffix);
  return stem + suffix;
}

function sorted(definitions: readonly ExecutableDefinitionNode[]): DocumentNode['definitions'] {
  return sortDocument({ kind: Kind.DOCUMENT, definitions }, { fields: false }).definitions;
}
