import { Kind, type FragmentDefinitionNode, type FragmentSpreadNode, type InlineFragmentNode } from 'graphql';
import { namedTypeNode, nameNode, selectionSetNode, type SelectionInput } from './nodes.js';

/** `fragment name on type { selections }` */
export function buildFragment(
  name: string,
  type: string,
  selections: readonly SelectionInput[],
): FragmentDefinitionNode {
  return {
    kind: Kind.FRAGMENT_DEFINITION,
    name: nameNode(name),
    typeCondition: namedTypeNode(type),
    selectionSet: selectionSetNode(name, selections),
  };
}

/** `...name` */
export function buildFragmentSpread(name: string): FragmentSpreadNode {
  return { kind: Kind.FRAGMENT_SPREAD, name: nameNode(name) };
}

/** `... on type { selections }` */
export function buildInlineFragment(type: string, selections: readonly SelectionInput[]): InlineFragmentNode {
  return {
    kind: Kind.INLINE_FRAGMENT,
    typeCondition: namedTypeNode(type),
    selectionSet: selectionSetNode(type, selections),
  };
}
