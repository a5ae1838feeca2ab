import { Kind, type FieldDefinitionNode, type TypeDefinitionNode } from 'graphql';
import { ROOT_TYPES } from '../operations/type-graph.js';
import { SCALAR_CATALOG } from '../scalars/scalar-catalog.js';
import type { LibraryScope } from './library-scope.js';
import { blockText, inputMember, literal, objectText, typeText, unionText } from './type-text.js';

const ROOTS = new Set<string>(Object.values(ROOT_TYPES));
const PAGING_TYPES = new Set(['PageInfo', 'PaginationInfo']);

/** `Resolvers`, after the types of the plain objects that resolvers pass to one another. */
export function printResolverTypes(types: readonly TypeDefinitionNode[], scope: LibraryScope): string[] {
  const plain = types
    .filter(({ name }) => scope.isPlain(name.value))
    .map((node) => printPlainResult(node, scope));
  const entries = types.flatMap((node) => {
    const text = entryText(node, scope);
    return text === undefined ? [] : `${node.name.value}?: ${text}`;
  });
  return [
    plain.join('\n'),
    `export type $Field<Parent, Result, Arguments = ${objectText([])}> = $.FieldResolver<Parent, Arguments, Result, ResolverContext>;`,
    `/** \`_Parents\` gives the value behind a type of your own, where it is not just that type's fields. */\n` +
      `export interface Resolvers<_Parents = unknown> ${blockText(entries)}`,
  ];
}

function printPlainResult({ kind, name: { value: type } }: TypeDefinitionNode, scope: LibraryScope): string {
  const { graph } = scope;
  // The runtime reads a page's members when they are asked for, so they may be promises.
  const isLazy = graph.outlines.has(type) || PAGING_TYPES.has(type);
  // A field with arguments has a resolver of its own, so its parent need not hold it.
  const members = graph.fieldsOf(type).map((field) => {
    const optional = field.type.kind !== Kind.NON_NULL_TYPE || field.arguments?.length;
    const value = typeText(field.type, scope.results);
    return `readonly ${field.name.value}${optional ? '?' : ''}: ${isLazy ? `$.Awaitable<${value}>` : value}`;
  });
  const text =
    kind === Kind.OBJECT_TYPE_DEFINITION
      ? objectText([`readonly __typename?: ${literal(type)}`, ...members])
      : unionText(graph.variantsOf(type).map((variant) => scope.resultOf(variant)));
  return `export type ${type}$Result<_Parents> = $.ParentOf<_Parents, ${literal(type)}, ${text}>;`;
}

function entryText(node: TypeDefinitionNode, scope: LibraryScope): string | undefined {
  const type = node.name.value;
  const isOwn = scope.graph.homes.has(type) && !scope.graph.outlines.has(type);
  switch (node.kind) {
    case Kind.OBJECT_TYPE_DEFINITION: {
      const parent = ROOTS.has(type) ? 'unknown' : scope.parentOf(type);
      const fields = (node.fields ?? []).map(
        (field) => `${field.name.value}?: ${resolverText(type, parent, field, scope)}`,
      );
      const test =
        isOwn && !ROOTS.has(type) ? ['__isTypeOf?: $.TypeResolver<unknown, boolean, ResolverContext>'] : [];
      return fields.length === 0 ? undefined : blockText([...test, ...fields]);
    }
    case Kind.INTERFACE_TYPE_DEFINITION:
    case Kind.UNION_TYPE_DEFINITION: {
      // Other resources may add implementations to an interface.
      const names =
        node.kind === Kind.UNION_TYPE_DEFINITION ? scope.graph.variantsOf(type).map(literal) : ['string'];
      const resolver = `$.TypeResolver<${scope.resultOf(type)}, ${unionText(names)} | undefined, ResolverContext>`;
      return isOwn ? objectText([`__resolveType?: ${resolver}`]) : undefined;
    }
    case Kind.SCALAR_TYPE_DEFINITION:
      return SCALAR_CATALOG.has(type) ? undefined : `import('graphql').GraphQLScalarType`;
    default:
      return undefined;
  }
}

function resolverText(type: string, parent: string, field: FieldDefinitionNode, scope: LibraryScope): string {
  const result = typeText(field.type, scope.results);
  const members = (field.arguments ?? []).map((argument) => inputMember(argument, 'resolver', scope.values));
  if (type === ROOT_TYPES.subscription) {
    return `$.SubscriptionResolver<${literal(field.name.value)}, ${objectText(members)}, ${result}, ResolverContext>`;
  }
  return `$Field<${parent}, ${result}${members.length > 0 ? `, ${objectText(members)}` : ''}>`;
}
