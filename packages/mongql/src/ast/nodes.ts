import {
  assertName,
  Kind,
  type NamedTypeNode,
  type NameNode,
  type SelectionNode,
  type SelectionSetNode,
  type VariableNode,
} from 'graphql';

/** A selection, or just the name of a field. */
export type SelectionInput = SelectionNode | string;

export function nameNode(name: string): NameNode {
  return { kind: Kind.NAME, value: assertName(name) };
}

export function namedTypeNode(name: string): NamedTypeNode {
  return { kind: Kind.NAMED_TYPE, name: nameNode(name) };
}

export function variableNode(name: string): VariableNode {
  return { kind: Kind.VARIABLE, name: nameNode(name) };
}

export function selectionSetNode(owner: string, selections: readonly SelectionInput[]): SelectionSetNode {
  if (selections.length === 0) throw new Error(`"${owner}" selects nothing. Give it at least one field.`);
  return {
    kind: Kind.SELECTION_SET,
    selections: selections.map((selection) =>
      typeof selection === 'string' ? { kind: Kind.FIELD, name: nameNode(selection) } : selection,
    ),
  };
}
