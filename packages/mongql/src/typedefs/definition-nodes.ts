import {
  Kind,
  type ConstDirectiveNode,
  type EnumTypeDefinitionNode,
  type FieldDefinitionNode,
  type InputObjectTypeDefinitionNode,
  type InputValueDefinitionNode,
  type InterfaceTypeDefinitionNode,
  type ListTypeNode,
  type NamedTypeNode,
  type NameNode,
  type ObjectTypeDefinitionNode,
  type StringValueNode,
  type TypeNode,
  type UnionTypeDefinitionNode,
} from 'graphql';
import type { Nullability } from '../config/options.js';

const NONE: readonly never[] = Object.freeze([]);

export function nameOf(value: string): NameNode {
  return { kind: Kind.NAME, value };
}

export function named(name: string): NamedTypeNode {
  return { kind: Kind.NAMED_TYPE, name: nameOf(name) };
}

export function required(name: string): TypeNode {
  return { kind: Kind.NON_NULL_TYPE, type: named(name) };
}

/** A type in as many lists as `nullable` has booleans after its first. */
export function wrapped(name: string, nullable: Nullability): TypeNode {
  let type: TypeNode | undefined;
  for (const isNullable of nullable) {
    const layer: NamedTypeNode | ListTypeNode = type ? { kind: Kind.LIST_TYPE, type } : named(name);
    type = isNullable ? layer : { kind: Kind.NON_NULL_TYPE, type: layer };
  }
  return type ?? named(name);
}

export function described(value: string): StringValueNode {
  return { kind: Kind.STRING, value };
}

export function field(
  name: string,
  type: TypeNode,
  description: string,
  args: readonly InputValueDefinitionNode[] = NONE,
  deprecated?: string,
): FieldDefinitionNode {
  const directives = deprecation(deprecated);
  return {
    kind: Kind.FIELD_DEFINITION,
    description: described(description),
    name: nameOf(name),
    arguments: args,
    type,
    directives,
  };
}

/** An argument or a field of an input. GraphQL lets only an optional one be deprecated. */
export function inputValue(
  name: string,
  type: TypeNode,
  description: string,
  deprecated?: string,
): InputValueDefinitionNode {
  const directives = deprecation(type.kind === Kind.NON_NULL_TYPE ? undefined : deprecated);
  return {
    kind: Kind.INPUT_VALUE_DEFINITION,
    description: described(description),
    name: nameOf(name),
    type,
    directives,
  };
}

export function objectType(
  name: string,
  description: string,
  fields: readonly FieldDefinitionNode[],
  interfaces: readonly string[] = NONE,
): ObjectTypeDefinitionNode {
  return {
    kind: Kind.OBJECT_TYPE_DEFINITION,
    description: described(description),
    name: nameOf(name),
    directives: NONE,
    interfaces: interfaces.map(named),
    fields,
  };
}

export function interfaceType(
  name: string,
  description: string,
  fields: readonly FieldDefinitionNode[],
  interfaces: readonly string[] = NONE,
): InterfaceTypeDefinitionNode {
  return { ...objectType(name, description, fields, interfaces), kind: Kind.INTERFACE_TYPE_DEFINITION };
}

export function unionType(
  name: string,
  description: string,
  members: readonly string[],
): UnionTypeDefinitionNode {
  return {
    kind: Kind.UNION_TYPE_DEFINITION,
    description: described(description),
    name: nameOf(name),
    directives: NONE,
    types: members.map(named),
  };
}

export function inputType(
  name: string,
  description: string,
  fields: readonly InputValueDefinitionNode[],
): InputObjectTypeDefinitionNode {
  return {
    kind: Kind.INPUT_OBJECT_TYPE_DEFINITION,
    description: described(description),
    name: nameOf(name),
    directives: NONE,
    fields,
  };
}

export function enumType(
  name: string,
  description: string,
  values: readonly (readonly [name: string, description: string])[],
): EnumTypeDefinitionNode {
  return {
    kind: Kind.ENUM_TYPE_DEFINITION,
    description: described(description),
    name: nameOf(name),
    directives: NONE,
    values: values.map(([value, meaning]) => ({
      kind: Kind.ENUM_VALUE_DEFINITION,
      description: described(meaning),
      name: nameOf(value),
      directives: NONE,
    })),
  };
}

function deprecation(reason: string | undefined): readonly ConstDirectiveNode[] {
  if (reason === undefined) return NONE;
  const argument = { kind: Kind.ARGUMENT, name: nameOf('reason'), value: described(reason) } as const;
  return [{ kind: Kind.DIRECTIVE, name: nameOf('deprecated'), arguments: [argument] }];
}
