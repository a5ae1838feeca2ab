import { Kind, print, type DefinitionNode, type FieldNode, type SelectionSetNode } from 'graphql';
import { printType } from '../ast/print-type.js';
import { buildOperations } from './build-operations.js';
import type { Typedefs } from './type-graph.js';

/** Beyond it, `print` gives each argument of a field its own line. */
const LONGEST_CALL = 80;

/** One resource's fragments and operations, or `''`. Fragments on types that it does not define are only named. */
export function printOperations(typedefs: Typedefs, resource: string): string {
  const definitions = buildOperations(typedefs)[resource]?.definitions ?? [];
  return definitions.map((node) => `${printDefinition(node)}\n`).join('\n');
}

/** As `print` would, but several times as fast. Built operations have names, and no directives. */
function printDefinition(node: DefinitionNode): string {
  if (node.kind === Kind.FRAGMENT_DEFINITION) {
    return `fragment ${node.name.value} on ${node.typeCondition.name.value} ${printSelections(node.selectionSet, '')}`;
  }
  if (node.kind !== Kind.OPERATION_DEFINITION || node.variableDefinitions?.some((each) => each.defaultValue))
    return print(node);
  const variables = (node.variableDefinitions ?? [])
    .map(({ variable, type }) => `$${variable.name.value}: ${printType(type)}`)
    .join(', ');
  return `${node.operation} ${node.name?.value ?? ''}${variables && `(${variables})`} ${printSelections(node.selectionSet, '')}`;
}

function printSelections({ selections }: SelectionSetNode, indent: string): string {
  const inner = `${indent}  `;
  const lines = selections.map((node) => {
    if (node.kind === Kind.FRAGMENT_SPREAD) return `${inner}...${node.name.value}`;
    const head =
      node.kind === Kind.FIELD ? printCall(node, inner) : `... on ${node.typeCondition?.name.value ?? ''}`;
    return node.selectionSet ? `${inner}${head} ${printSelections(node.selectionSet, inner)}` : inner + head;
  });
  return `{\n${lines.join('\n')}\n${indent}}`;
}

function printCall({ alias, name, arguments: given = [] }: FieldNode, indent: string): string {
  const field = alias ? `${alias.value}: ${name.value}` : name.value;
  if (given.length === 0) return field;
  const passed = given.map(
    ({ name, value }) =>
      `${name.value}: ${value.kind === Kind.VARIABLE ? `$${value.name.value}` : print(value)}`,
  );
  const line = `${field}(${passed.join(', ')})`;
  if (line.length <= LONGEST_CALL) return line;
  return `${field}(\n${passed.map((argument) => `${indent}  ${argument}\n`).join('')}${indent})`;
}
