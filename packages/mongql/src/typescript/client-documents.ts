import {
  assertCompositeType,
  isEnumType,
  isInputObjectType,
  Kind,
  print,
  visit,
  type ExecutableDefinitionNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
} from 'graphql';
import { spreadNames } from '../ast/fragment-spreads.js';
import { clientNameOf, wireNotation } from './client-inputs.js';
import { resultText, type ResultScope } from './result-types.js';
import { inputMember, literal, objectText, type Notation } from './type-text.js';

type Modules = Readonly<Record<'fragments' | 'operations' | 'own', readonly ExecutableDefinitionNode[]>>;

interface Exports {
  readonly schema: GraphQLSchema;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  readonly names: ReadonlyMap<ExecutableDefinitionNode, string>;
}

/** A file of typed documents for each list. A fragment must come before what spreads it. */
export function printClientDocuments(
  schema: GraphQLSchema,
  modules: Modules,
): [file: string, text: string][] {
  const all = Object.values(modules).flat();
  const fragments = new Map(
    all.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
  );
  const exports = { schema, fragments, names: exportNames(all, schema) };
  return Object.entries(modules).map(([name, definitions]) => [
    `${name}.ts`,
    printModule(definitions, exports),
  ]);
}

/** Each is exported by its own name. Where a type or an earlier document has that, `Document` is added. */
function exportNames(
  definitions: readonly ExecutableDefinitionNode[],
  schema: GraphQLSchema,
): Map<ExecutableDefinitionNode, string> {
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => isEnumType(type) || isInputObjectType(type),
  );
  const taken = new Set(types.map(({ name }) => name));
  return new Map(
    definitions.map((node) => {
      let name = node.name?.value ?? '';
      while (taken.has(name) || clientNameOf(name) !== name) name += 'Document';
      taken.add(name);
      return [node, name];
    }),
  );
}

function printModule(definitions: readonly ExecutableDefinitionNode[], exports: Exports): string {
  if (definitions.length === 0) return 'export {};\n';
  const { schema, fragments, names } = exports;
  const local = new Set(definitions);
  const usedTypes = new Set<string>();
  const usedFragments = new Set<string>();
  const notation = wireNotation(schema, (name) => usedTypes.add(name));
  const fragmentText = (fragment: string): string => {
    const node = fragments.get(fragment);
    const name = (node && names.get(node)) ?? fragment;
    if (!node || !local.has(node)) usedFragments.add(name);
    return name;
  };
  const scope = { schema, fragments, leafText: notation.named, fragmentText };
  const statements = definitions.map((node) => printDocument(node, names.get(node) ?? '', scope, notation));
  const imports = [
    `import { $document } from './document.js';`,
    ...printImport('import', usedFragments, './fragments.js'),
    ...printImport('import type', usedTypes, './inputs.js'),
  ];
  return `${imports.join('\n')}\n\n${statements.join('\n')}\n`;
}

/** The `__PURE__` mark lets a bundler drop the documents that an app does not use. */
function printDocument(
  node: ExecutableDefinitionNode,
  name: string,
  scope: ResultScope,
  notation: Notation,
): string {
  const isFragment = node.kind === Kind.FRAGMENT_DEFINITION;
  const type = isFragment
    ? scope.schema.getType(node.typeCondition.name.value)
    : scope.schema.getRootType(node.operation);
  const result = resultText(assertCompositeType(type), node.selectionSet, scope);
  const parts = [literal(oneLine(node)), ...[...spreadNames(node)].map(scope.fragmentText)].join(', ');
  const constant = (types: string): string =>
    `export const ${name} = /* @__PURE__ */ $document<${types}>(${parts});`;
  if (isFragment) return `export type ${name} = ${result};\n${constant(`${name}, unknown`)}`;
  const variables = (node.variableDefinitions ?? []).map(({ variable, type: declared, defaultValue }) =>
    inputMember({ name: variable.name, type: declared, defaultValue }, 'client', notation),
  );
  return constant(variables.length === 0 ? result : `${result}, ${objectText(variables)}`);
}

function oneLine(node: ExecutableDefinitionNode): string {
  const text = print(node);
  // Only a block string keeps line ends that matter.
  const safe = text.includes('"""')
    ? print(visit(node, { StringValue: (value) => ({ ...value, block: false }) }))
    : text;
  return safe.replace(/\n */g, ' ');
}

function printImport(keyword: string, names: ReadonlySet<string>, from: string): string[] {
  const lines = [...names].sort().map((name) => `  ${name},\n`);
  return lines.length === 0 ? [] : [`${keyword} {\n${lines.join('')}} from '${from}';`];
}
