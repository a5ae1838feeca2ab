import { Kind, type DefinitionNode, type DocumentNode, type NameNode } from 'graphql';

export interface SortOptions {
  /** Sort the fields of objects, interfaces and inputs. Default `true`. */
  readonly fields?: boolean;
  /** Sort the definitions. Default `true`. */
  readonly nodes?: boolean;
}

interface Named {
  readonly kind: Kind;
  readonly name?: NameNode | undefined;
}

/**
 * A copy of the document in order of names. Names compare by character code, so every locale gives the same
 * order. Arguments, enum values and selections keep theirs.
 */
export function sortDocument(
  document: DocumentNode,
  { fields = true, nodes = true }: SortOptions = {},
): DocumentNode {
  const definitions = fields ? document.definitions.map(sortFields) : document.definitions;
  return { kind: Kind.DOCUMENT, definitions: nodes ? definitions.toSorted(compareNames) : definitions };
}

function sortFields<Definition extends DefinitionNode>(definition: Definition): Definition {
  const fields: readonly Named[] | undefined = 'fields' in definition ? definition.fields : undefined;
  return fields ? { ...definition, fields: fields.toSorted(compareNames) } : definition;
}

function compareNames(first: Named, second: Named): number {
  const left = first.name?.value ?? '';
  const right = second.name?.value ?? '';
  if (left === right) return 0;
  return left < right ? -1 : 1;
}
