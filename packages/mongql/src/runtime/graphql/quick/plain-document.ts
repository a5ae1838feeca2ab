import { BREAK, Kind, visit, type DocumentNode } from 'graphql';

/** Whether a document has none of what only graphql-js knows: other directives, a fragment's arguments, a name twice. */
export function isPlainDocument(document: DocumentNode): boolean {
  const names = document.definitions.flatMap((node) =>
    node.kind === Kind.OPERATION_DEFINITION ? [node.name?.value] : [],
  );
  let isPlain = new Set(names).size === names.length;
  const need = (holds: boolean): unknown => {
    isPlain &&= holds;
    return isPlain ? undefined : BREAK;
  };
  visit(document, {
    Directive: ({ name, arguments: [first, second] = [] }) =>
      need(
        ['skip', 'include'].includes(name.value) &&
          first?.name.value === 'if' &&
          !second &&
          (first.value.kind === Kind.BOOLEAN || first.value.kind === Kind.VARIABLE),
      ),
    FragmentDefinition: (node) =>
      need(!(node as { variableDefinitions?: readonly unknown[] }).variableDefinitions?.length),
  });
  return isPlain;
}
