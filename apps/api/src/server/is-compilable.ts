import {
  getNamedType,
  isAbstractType,
  isInputObjectType,
  isLeafType,
  Kind,
  OperationTypeNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type ASTNode,
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';

const maxCompiledFields = 2000;

// graphql-jit unrolls the type of a variable, which never ends for a recursive one such as `where`.
function isFlat(type: GraphQLInputType | null | undefined): boolean {
  const named = getNamedType(type);
  if (!isInputObjectType(named)) return isLeafType(named);
  return Object.values(named.getFields()).every((field) => isLeafType(getNamedType(field.type)));
}

/** How many fields graphql-jit writes code for, or infinity where it would not answer as graphql-js does. */
export function compiledFields(schema: GraphQLSchema, document: DocumentNode, root: ASTNode): number {
  const types = new TypeInfo(schema);
  // Below an interface or a union, the code is written once for each type that it can be.
  const copies: number[] = [];
  let total = 0;
  const add = (fields: number): void => {
    total += copies.reduce((product, factor) => product * factor, fields);
  };
  const visitor = visitWithTypeInfo(types, {
    Field: {
      enter(): void {
        add(1);
        const type = getNamedType(types.getType());
        copies.push(isAbstractType(type) ? schema.getPossibleTypes(type).length : 1);
      },
      leave(): void {
        copies.pop();
      },
    },
    FragmentSpread({ name }): void {
      const fragment = document.definitions.find(
        (node) => node.kind === Kind.FRAGMENT_DEFINITION && node.name.value === name.value,
      );
      add(fragment ? compiledFields(schema, document, fragment) : Infinity);
    },
    Variable(_node, _key, parent): void {
      // graphql-jit loses a variable inside a JSON literal, where it has no type or is an item of a list.
      if (!isFlat(types.getInputType()) || Array.isArray(parent)) add(Infinity);
    },
    Directive: () => add(Infinity),
  });
  visit(root, visitor);
  return total;
}

/** Whether a valid operation is a query that graphql-jit compiles quickly and answers rightly. */
export function isCompilable(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): boolean {
  return (
    operation.operation === OperationTypeNode.QUERY &&
    compiledFields(schema, document, operation) <= maxCompiledFields
  );
}
