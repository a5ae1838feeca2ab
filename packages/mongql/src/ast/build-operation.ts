import {
  Kind,
  parseType,
  type ConstValueNode,
  type OperationDefinitionNode,
  type OperationTypeNode,
  type TypeNode,
} from 'graphql';
import { nameNode, selectionSetNode, variableNode, type SelectionInput } from './nodes.js';

interface Variable {
  readonly type: TypeNode;
  readonly defaultValue?: ConstValueNode | undefined;
}

export interface OperationParts {
  /** By name, without the `$`: a type as SDL, or an argument's definition, whose type and default it takes. */
  readonly variables?: Readonly<Record<string, string | Variable>> | undefined;
  readonly selections: readonly SelectionInput[];
}

/** An operation: `buildOperation('query', 'GetUser', { variables: { id: 'ID!' }, selections: [field] })`. */
export function buildOperation(
  operation: `${OperationTypeNode}`,
  name: string,
  { variables = {}, selections }: OperationParts,
): OperationDefinitionNode {
  return {
    kind: Kind.OPERATION_DEFINITION,
    operation: operation as OperationTypeNode,
    name: nameNode(name),
    variableDefinitions: Object.entries(variables).map(([variable, given]) => {
      const { type, defaultValue }: Variable =
        typeof given === 'string' ? { type: parseType(given, { noLocation: true }) } : given;
      return {
        kind: Kind.VARIABLE_DEFINITION,
        variable: variableNode(variable),
        type,
        ...(defaultValue && { defaultValue }),
      };
    }),
    selectionSet: selectionSetNode(name, selections),
  };
}
