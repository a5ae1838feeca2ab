import {
  Kind,
  print,
  type ArgumentNode,
  type InputValueDefinitionNode,
  type VariableDefinitionNode,
} from 'graphql';

/**
 * Arguments in their brackets, or `''` when there are none. It takes those of a field's definition,
 * `(limit: Int = 10)`, of a selected field, `(limit: 5)`, and of an operation, `($limit: Int)`.
 */
export function printArguments(
  nodes: readonly (InputValueDefinitionNode | ArgumentNode | VariableDefinitionNode)[] = [],
): string {
  const printed = nodes.map((node) =>
    print(node.kind === Kind.ARGUMENT ? node : { ...node, description: undefined }),
  );
  return printed.length === 0 ? '' : `(${printed.join(', ')})`;
}
