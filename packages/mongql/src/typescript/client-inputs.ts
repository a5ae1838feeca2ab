import { isEnumType, isScalarType, Kind, type GraphQLSchema, type TypeDefinitionNode } from 'graphql';
import { editKindOf } from '../model/edits.js';
import type { Resource } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { identifierOf } from '../operations/identifier.js';
import { inputText } from './input-text.js';
import { scalarTypesOf } from './scalar-types.js';
import { documented, literal, unionText, type Notation } from './type-text.js';

// index.ts exports these beside the API's types.
const HELPERS = new Set(['ResultOf', 'TypedDocumentNode', 'VariablesOf']);

export function clientNameOf(name: string): string {
  return HELPERS.has(name) ? `${name}$` : identifierOf(name);
}

/** Scalars, enums and inputs as they are in JSON. `use` is told of each enum and input that is named. */
export function wireNotation(schema: GraphQLSchema, use?: (name: string) => void): Notation {
  const named = (name: string): string => {
    const type = schema.getType(name);
    if (isScalarType(type)) return scalarTypesOf(name).wire;
    if (isEnumType(type) && name.startsWith('__')) return 'string';
    use?.(clientNameOf(name));
    return clientNameOf(name);
  };
  return { named, absent: 'null', list: 'readonly ' };
}

/** The generated inputs that take exactly one member: the key, and the edit of each list. */
function choicesOf({ name, shapes, settings }: Resource): string[] {
  if (!settings.styles.includes('compact')) return [];
  const listEdits = shapes
    .flatMap((shape) => [shape, ...shape.variants])
    .flatMap(({ stem, fields }) =>
      fields
        .filter((field) => editKindOf(field) === 'list')
        .map((field) => typeNames.listEdit(stem, field.name)),
    );
  return [typeNames.key(name), ...listEdits];
}

/** A client's `inputs.ts`: every enum and input. */
export function printClientInputs(
  schema: GraphQLSchema,
  types: ReadonlyMap<string, TypeDefinitionNode>,
  resources: readonly Resource[],
): string {
  const choices = new Set(resources.flatMap(choicesOf));
  const notation = wireNotation(schema);
  const declarations = [...types.values()].flatMap((node) => {
    const head = `export type ${clientNameOf(node.name.value)} =`;
    if (node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION) {
      return documented(
        node,
        `${head} ${inputText(node, 'client', notation, choices.has(node.name.value))};`,
      );
    }
    if (node.kind !== Kind.ENUM_TYPE_DEFINITION) return [];
    return documented(
      node,
      `${head} ${unionText((node.values ?? []).map(({ name }) => literal(name.value)))};`,
    );
  });
  return `${declarations.join('\n\n') || 'export {};'}\n`;
}
