import { Kind, type FieldNode, type ValueNode } from 'graphql';
import { nameNode, selectionSetNode, variableNode, type SelectionInput } from './nodes.js';

export interface FieldParts {
  readonly alias?: string | undefined;
  /** By argument: the name of a variable, without its `$`, or a value node. */
  readonly arguments?: Readonly<Record<string, string | ValueNode>> | undefined;
  readonly selections?: readonly SelectionInput[] | undefined;
}

/** A selected field: `buildField('user', { arguments: { id: 'id' }, selections: ['name'] })`. */
export function buildField(
  name: string,
  { alias, arguments: given = {}, selections }: FieldParts = {},
): FieldNode {
  return {
    kind: Kind.FIELD,
    name: nameNode(name),
    ...(alias !== undefined && { alias: nameNode(alias) }),
    arguments: Object.entries(given).map(([argument, value]) => ({
      kind: Kind.ARGUMENT,
      name: nameNode(argument),
      value: typeof value === 'string' ? variableNode(value) : value,
    })),
    ...(selections && { selectionSet: selectionSetNode(name, selections) }),
  };
}
