import {
  Kind,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  visit,
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type GraphQLScalarType,
  type TypeDefinitionNode,
  type TypeExtensionNode,
} from 'graphql';
import { sortDocument } from '../ast/sort-document.js';
import type { Settings } from '../config/settings.js';
import type { Resource } from '../model/resource.js';
import { SPECIFIED_SCALARS } from '../scalars/scalar-catalog.js';
import { described, field, nameOf, named, objectType } from '../typedefs/definition-nodes.js';
import { SHARED, type RootType, type TypeRegistry } from '../typedefs/type-registry.js';
import type { UserDefinition, UserTypedefs } from './parse-typedefs.js';

export const BASE = 'Base';
export const EXTERNAL = 'External';

const ROOT_TYPES: ReadonlyMap<string, string> = new Map<RootType, string>([
  ['Query', 'Everything that can be read.'],
  ['Mutation', 'Everything that can be changed.'],
  ['Subscription', 'Everything that can be watched.'],
]);

export interface Stitching {
  readonly resources: readonly Resource[];
  readonly registry: TypeRegistry;
  readonly user: UserTypedefs;
  readonly scalarNamed: (name: string) => GraphQLScalarType | undefined;
  readonly globalSort: Settings['sort'];
}

export interface Stitched {
  readonly documents: Record<string, DocumentNode>;
  /** The user's definitions as they stand in the documents. */
  readonly own: readonly DefinitionNode[];
}

/** Joins generated and user's typedefs. Where both define a field, the user's replaces the generated one. */
export function stitchTypedefs({ resources, registry, user, scalarNamed, globalSort }: Stitching): Stitched {
  const own = ownDefinitions(user, registry);
  const ownFields = new Map<string, Set<string>>();
  for (const { node } of own) {
    if (!('fields' in node)) continue;
    const names = ownFields.get(node.name.value) ?? new Set();
    for (const { name } of node.fields ?? []) names.add(name.value);
    ownFields.set(node.name.value, names);
  }

  const parts = new Map<string, DefinitionNode[]>(
    [...resources.map(({ name }) => name), BASE, EXTERNAL].map((key) => [key, []]),
  );
  const add = (resource: string, node: DefinitionNode): void =>
    void parts.get(resource === SHARED ? BASE : resource)?.push(node);
  for (const [name, { node, origin }] of registry.types)
    add(origin.resource, withoutFields(node, ownFields.get(name)));
  for (const [root, description] of ROOT_TYPES) {
    const byResource = generatedRootFields(registry, root, ownFields.get(root));
    for (const [resource, fields] of byResource)
      add(resource, { kind: Kind.OBJECT_TYPE_EXTENSION, name: nameOf(root), fields });
    if (byResource.size > 0 || ownFields.get(root)?.size) add(SHARED, objectType(root, description, []));
    else if (root === 'Query') {
      add(
        SHARED,
        objectType(root, description, [
          field('_empty', named('Boolean'), 'Always null. A schema needs one query.'),
        ]),
      );
    }
  }
  for (const { node, resource } of own) add(resource, node);
  for (const name of undeclaredNames(registry, own)) {
    const scalar = scalarNamed(name);
    if (!scalar) continue;
    add(EXTERNAL, {
      kind: Kind.SCALAR_TYPE_DEFINITION,
      name: nameOf(name),
      description: described(scalar.description ?? `The scalar ${name}.`),
    });
  }

  const sorts = new Map(resources.map(({ name, settings }) => [name, settings.sort]));
  const documents = [...parts].map(
    ([key, definitions]) =>
      [key, sortDocument({ kind: Kind.DOCUMENT, definitions }, sorts.get(key) ?? globalSort)] as const,
  );
  return { documents: Object.fromEntries(documents), own: own.map(({ node }) => node) };
}

/** Turns `type Query {...}` and definitions of generated types into extensions, and keeps one of each scalar. */
function ownDefinitions(user: UserTypedefs, registry: TypeRegistry): UserDefinition[] {
  const scalars = new Set(SPECIFIED_SCALARS);
  return user.definitions.flatMap(({ node, resource }) => {
    if (node.kind === Kind.SCHEMA_DEFINITION) {
      const renamed = node.operationTypes.filter(
        ({ operation, type }) => type.name.value.toLowerCase() !== (operation as string),
      );
      if (renamed.length > 0)
        user.report(renamed, 'The root types must be named Query, Mutation and Subscription.');
      return [];
    }
    if (!isTypeDefinitionNode(node) && !isTypeExtensionNode(node)) return { node, resource };
    const name = node.name.value;
    if (node.kind === Kind.SCALAR_TYPE_DEFINITION && scalars.size === scalars.add(name).size) return [];
    if (ROOT_TYPES.has(name) && 'fields' in node && !node.fields?.length) return [];
    const extendsGenerated = isTypeDefinitionNode(node) && (ROOT_TYPES.has(name) || registry.types.has(name));
    if (!extendsGenerated) return { node, resource };
    const extension: object = {
      ...node,
      kind: node.kind.replace(/Definition$/, 'Extension'),
      description: undefined,
    };
    return { node: extension as TypeExtensionNode, resource };
  });
}

function withoutFields(
  node: TypeDefinitionNode,
  replaced: ReadonlySet<string> | undefined,
): TypeDefinitionNode {
  if (!replaced || !('fields' in node)) return node;
  return {
    ...node,
    fields: node.fields?.filter(({ name }) => !replaced.has(name.value)),
  } as TypeDefinitionNode;
}

function generatedRootFields(
  registry: TypeRegistry,
  root: string,
  replaced: ReadonlySet<string> | undefined,
): Map<string, FieldDefinitionNode[]> {
  const byResource = new Map<string, FieldDefinitionNode[]>();
  for (const [name, { node, origin }] of registry.rootFields[root as RootType]) {
    if (replaced?.has(name)) continue;
    const fields = byResource.get(origin.resource) ?? [];
    byResource.set(origin.resource, fields);
    fields.push(node);
  }
  return byResource;
}

/** The type names in use that nothing defines. Those that are known scalars need no declaration from the user. */
function undeclaredNames(registry: TypeRegistry, own: readonly UserDefinition[]): string[] {
  const used = new Set(registry.scalars.keys());
  const declared = new Set(SPECIFIED_SCALARS);
  for (const { node } of own) {
    if (isTypeDefinitionNode(node)) declared.add(node.name.value);
    visit(node, { NamedType: ({ name }) => void used.add(name.value) });
  }
  return [...used].filter((name) => !declared.has(name) && !registry.types.has(name)).sort();
}
