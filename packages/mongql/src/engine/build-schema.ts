import {
  buildASTSchema,
  isEnumType,
  isObjectType,
  isScalarType,
  type DocumentNode,
  type GraphQLNamedType,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import type { BuiltResolvers } from '../runtime/graphql/build-resolvers.js';
import type { Members } from '../runtime/graphql/resolver.js';

/** graphql 17 calls a scalar's functions by these names. */
const NEWER_NAMES: ReadonlyMap<string, string> = new Map([
  ['serialize', 'coerceOutputValue'],
  ['parseValue', 'coerceInputValue'],
]);

/**
 * Builds the schema once and sets its resolvers in place. `makeExecutableSchema` merges, validates and then copies
 * the schema again, none of which typedefs that are already stitched and checked need.
 */
export function buildSchema(document: DocumentNode, { maps, scalars }: BuiltResolvers): GraphQLSchema {
  const schema = buildASTSchema(document, { assumeValidSDL: true });
  for (const [name, scalar] of Object.entries(scalars)) {
    const members = Object.entries(scalar).filter(
      ([member]) => !/^(name|description|astNode|extensionASTNodes)$/.test(member),
    );
    Object.assign(schema.getType(name) as GraphQLScalarType, Object.fromEntries(members));
  }
  for (const map of maps.values()) {
    for (const [name, members] of Object.entries(map)) attach(schema.getType(name), members);
  }
  return schema;
}

function attach(type: GraphQLNamedType | undefined, members: Members): void {
  const fields = isObjectType(type) ? type.getFields() : undefined;
  for (const name of Object.keys(members)) {
    const value = members[name];
    const field = fields?.[name];
    if (name.startsWith('__')) Object.assign(type ?? {}, { [name.slice(2)]: value });
    else if (field && typeof value === 'function') field.resolve = value as typeof field.resolve;
    else if (field) Object.assign(field, value);
    else if (isEnumType(type)) Object.assign(type.getValue(name) ?? {}, { value });
    else if (isScalarType(type))
      Object.assign(
        type,
        { [name]: value },
        NEWER_NAMES.has(name) && { [NEWER_NAMES.get(name) ?? '']: value },
      );
  }
}
