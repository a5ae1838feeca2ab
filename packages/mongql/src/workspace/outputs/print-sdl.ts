import { Kind, print } from 'graphql';
import type { DefinitionNode, FieldDefinitionNode, InputValueDefinitionNode, StringValueNode } from 'graphql';
import { printType } from '../../ast/print-type.js';
import type { Compilation } from '../../engine/compilation.js';

type Member = FieldDefinitionNode | InputValueDefinitionNode;

const KEYWORDS = {
  [Kind.OBJECT_TYPE_DEFINITION]: 'type',
  [Kind.OBJECT_TYPE_EXTENSION]: 'extend type',
  [Kind.INTERFACE_TYPE_DEFINITION]: 'interface',
  [Kind.INPUT_OBJECT_TYPE_DEFINITION]: 'input',
};

/** Resource by resource, then what they share, so that an edit to one resource stays in one place in a review. */
export function printSdl({ documents }: Pick<Compilation, 'documents'>): string {
  return Object.values(documents)
    .flatMap(({ definitions }) => definitions.map(printDefinition))
    .join('\n\n');
}

/** As `print` would. Its visitor took as long as linking the API, so the plain bulk is printed directly. */
function printDefinition(node: DefinitionNode): string {
  const isPlain = hasFields(node) && !node.directives?.length && node.fields?.length;
  if (!isPlain) return print(node);
  const interfaces =
    'interfaces' in node ? (node.interfaces ?? []).map(({ name }) => name.value).join(' & ') : '';
  const description = 'description' in node ? printDescription(node.description, '') : '';
  const fields = node.fields.map((field) => printMember(field, '  ')).join('\n');
  return `${description}${KEYWORDS[node.kind]} ${node.name.value}${interfaces && ` implements ${interfaces}`} {\n${fields}\n}`;
}

function hasFields(node: DefinitionNode): node is Extract<DefinitionNode, { kind: keyof typeof KEYWORDS }> {
  return node.kind in KEYWORDS;
}

function printMember(member: Member, indent: string): string {
  const args = member.kind === Kind.FIELD_DEFINITION ? (member.arguments ?? []) : [];
  const hasDefault = member.kind === Kind.INPUT_VALUE_DEFINITION && member.defaultValue !== undefined;
  if (hasDefault || member.directives?.length || args.some(({ description }) => !description)) {
    return indented(print(member), indent);
  }
  const list =
    args.length > 0 ? `(\n${args.map((arg) => printMember(arg, `${indent}  `)).join('\n')}\n${indent})` : '';
  return `${printDescription(member.description, indent)}${indent}${member.name.value}${list}: ${printType(member.type)}`;
}

function printDescription(description: StringValueNode | undefined, indent: string): string {
  if (!description) return '';
  const needsNoEscape = !description.block && /^[ !#-[\]-~]*$/.test(description.value);
  return `${needsNoEscape ? `${indent}"${description.value}"` : indented(print(description), indent)}\n`;
}

function indented(text: string, indent: string): string {
  return indent + text.replaceAll('\n', `\n${indent}`);
}
