import { Kind, type FieldNode, type GraphQLResolveInfo, type ValueNode } from 'graphql';
import { badInput } from '../errors.js';
import { variablesOf } from './variables.js';

/**
 * GraphQL drops a member whose variable was omitted, which would turn `{ age: { gte: 1, lte: $max } }` into a wider
 * condition than was written. A whole `where` or `filter` may be omitted.
 */
export function refuseUnsetVariables(node: FieldNode | undefined, info: GraphQLResolveInfo): void {
  const variables = variablesOf(info);
  const check = (value: ValueNode): void => {
    if (value.kind === Kind.VARIABLE && variables[value.name.value] === undefined) {
      throw badInput(`A condition uses the variable $${value.name.value}, which was not given.`);
    }
    checkInside(value);
  };
  const checkInside = (value: ValueNode): void => {
    if (value.kind === Kind.LIST) value.values.forEach(check);
    if (value.kind === Kind.OBJECT) for (const member of value.fields) check(member.value);
  };
  for (const { name, value } of node?.arguments ?? []) {
    const members =
      name.value === 'pagination' && value.kind === Kind.OBJECT ? value.fields : [{ name, value }];
    for (const member of members)
      if (['where', 'filter', 'if'].includes(member.name.value)) checkInside(member.value);
  }
}
