import {
  Kind,
  type ExecutableDefinitionNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { indexDocument } from './index-document.js';

/** The fragments that a definition itself spreads, at any depth of its fields. */
export function spreadNames(definition: ExecutableDefinitionNode): Set<string> {
  const names = new Set<string>();
  const collect = ({ selections }: SelectionSetNode): void => {
    for (const selection of selections) {
      if (selection.kind === Kind.FRAGMENT_SPREAD) names.add(selection.name.value);
      else if (selection.selectionSet) collect(selection.selectionSet);
    }
  };
  collect(definition.selectionSet);
  return names;
}

/** The definitions, then each fragment that they need, directly or not, and that `find` knows. */
export function withFragments(
  definitions: readonly ExecutableDefinitionNode[],
  find: (name: string) => FragmentDefinitionNode | undefined,
): ExecutableDefinitionNode[] {
  const needed = new Set(definitions);
  // Iterating a set also visits what is added on the way.
  for (const definition of needed) {
    for (const name of spreadNames(definition)) {
      const fragment = find(name);
      if (fragment) needed.add(fragment);
    }
  }
  return [...needed];
}

/** The definitions, each after the fragments that it spreads. */
export function dependenciesFirst(
  definitions: readonly ExecutableDefinitionNode[],
): ExecutableDefinitionNode[] {
  const { fragments } = indexDocument({ kind: Kind.DOCUMENT, definitions });
  const seen = new Set<ExecutableDefinitionNode>();
  const ordered: ExecutableDefinitionNode[] = [];
  const add = (node: ExecutableDefinitionNode | undefined): void => {
    if (!node || seen.has(node)) return;
    seen.add(node);
    for (const name of spreadNames(node)) add(fragments.get(name));
    ordered.push(node);
  };
  definitions.forEach(add);
  return ordered;
}
