import { concatAST, Kind, type TypeDefinitionNode } from 'graphql';
import { indexDocument } from '../ast/index-document.js';
import type { Resource } from '../model/resource.js';
import { resourceName } from '../naming/resource-names.js';
import type { Typedefs } from '../operations/type-graph.js';
import { inputText } from './input-text.js';
import { printResolverTypes } from './library-resolvers.js';
import { LibraryScope } from './library-scope.js';
import { printStoredTypes } from './stored-types.js';
import { blockText, documented, literal, typeText, unionText } from './type-text.js';

export interface LibraryTypesOptions {
  /** Where `types.ts` finds the mongoose schema or the compiled model. */
  readonly schemaImport: { readonly specifier: string; readonly exportName: string };
}

/** A library's `types.ts`, from the compilation of its resource alone. */
export function printLibraryTypes(
  compilation: Typedefs & { readonly resources: readonly Resource[] },
  { schemaImport: { specifier, exportName } }: LibraryTypesOptions,
): string {
  const [resource] = compilation.resources;
  // A skipped resource keeps its resolvers, and nothing is known of them.
  if (!resource) return 'export type Resolvers = { [type: string]: object };\n';
  const scope = new LibraryScope(compilation, resource);
  const types = [...indexDocument(concatAST(Object.values(compilation.documents))).types.values()];
  const sections = [
    `import type * as $ from 'mongql';\nimport type { ${exportName} as $source } from ${literal(specifier)};`,
    printContext(resource),
    ...printStoredTypes(resource),
    ...types.flatMap((node) => printDeclaration(node, scope) ?? []),
    ...printResolverTypes(types, scope),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

function printContext({ name, referenced }: Resource): string {
  const others = referenced.map(resourceName).filter((other) => other !== name);
  const models = `{ readonly ${name}: ${name}Model }, ${unionText(others.sort().map(literal))}`;
  return `export type ${name}Model = $.ModelOf<typeof $source>;\nexport type ResolverContext = $.ContextWith<${models}>;`;
}

function printDeclaration(node: TypeDefinitionNode, scope: LibraryScope): string | undefined {
  const text = declaredText(node, scope);
  return text && documented(node, `export type ${scope.nameOf(node.name.value)} = ${text};`);
}

function declaredText(node: TypeDefinitionNode, scope: LibraryScope): string | undefined {
  const type = node.name.value;
  switch (node.kind) {
    case Kind.SCALAR_TYPE_DEFINITION:
      return undefined;
    case Kind.ENUM_TYPE_DEFINITION: {
      const values = scope.storedValues.get(type) ?? (node.values ?? []).map(({ name }) => name.value);
      return unionText(values.map(literal));
    }
    case Kind.INPUT_OBJECT_TYPE_DEFINITION:
      return inputText(node, 'resolver', scope.values);
    case Kind.UNION_TYPE_DEFINITION:
      return unionText(scope.graph.variantsOf(type).map(scope.values.named));
    default:
      return blockText(
        (node.fields ?? []).map((field) => `${field.name.value}: ${typeText(field.type, scope.values)}`),
      );
  }
}
