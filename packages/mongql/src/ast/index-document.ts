import {
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  type DirectiveDefinitionNode,
  type DocumentNode,
  type FragmentDefinitionNode,
  type OperationDefinitionNode,
  type TypeDefinitionNode,
  type TypeExtensionNode,
} from 'graphql';

/** A document's definitions by name. */
export interface DocumentIndex {
  /** Each type with its extensions merged in. A type that is only extended is here too. */
  readonly types: ReadonlyMap<string, TypeDefinitionNode>;
  readonly directives: ReadonlyMap<string, DirectiveDefinitionNode>;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  /** An anonymous operation is under `''`. */
  readonly operations: ReadonlyMap<string, OperationDefinitionNode>;
}

const DEFINITION_KINDS = {
  [Kind.SCALAR_TYPE_EXTENSION]: Kind.SCALAR_TYPE_DEFINITION,
  [Kind.OBJECT_TYPE_EXTENSION]: Kind.OBJECT_TYPE_DEFINITION,
  [Kind.INTERFACE_TYPE_EXTENSION]: Kind.INTERFACE_TYPE_DEFINITION,
  [Kind.UNION_TYPE_EXTENSION]: Kind.UNION_TYPE_DEFINITION,
  [Kind.ENUM_TYPE_EXTENSION]: Kind.ENUM_TYPE_DEFINITION,
  [Kind.INPUT_OBJECT_TYPE_EXTENSION]: Kind.INPUT_OBJECT_TYPE_DEFINITION,
} as const;

const MEMBER_LISTS = ['directives', 'interfaces', 'fields', 'types', 'values'] as const;

type Members = { kind: Kind } & { [List in (typeof MEMBER_LISTS)[number]]?: readonly unknown[] | undefined };

/** Looks a document's types, directives, fragments and operations up by name. */
export function indexDocument(document: DocumentNode): DocumentIndex {
  const types = new Map<string, TypeDefinitionNode>();
  const directives = new Map<string, DirectiveDefinitionNode>();
  const fragments = new Map<string, FragmentDefinitionNode>();
  const operations = new Map<string, OperationDefinitionNode>();
  for (const node of document.definitions) {
    if (isTypeDefinitionNode(node)) types.set(node.name.value, node);
    else if (node.kind === Kind.DIRECTIVE_DEFINITION) directives.set(node.name.value, node);
    else if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
    else if (node.kind === Kind.OPERATION_DEFINITION) operations.set(node.name?.value ?? '', node);
  }
  for (const extension of document.definitions.filter(isTypeExtensionNode)) {
    types.set(extension.name.value, extend(types.get(extension.name.value), extension));
  }
  return { types, directives, fragments, operations };
}

function extend(type: TypeDefinitionNode | undefined, extension: TypeExtensionNode): TypeDefinitionNode {
  const bare = { kind: DEFINITION_KINDS[extension.kind], name: extension.name };
  const extended: Members = { ...(type ?? bare) };
  for (const list of MEMBER_LISTS) {
    const added = (extension as Members)[list];
    if (added) extended[list] = (extended[list] ?? []).concat(added);
  }
  return extended as TypeDefinitionNode;
}
