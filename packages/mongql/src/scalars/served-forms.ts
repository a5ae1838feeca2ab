import { type GraphQLScalarType, valueFromASTUntyped } from 'graphql';
import { deriveScalar } from './derive-scalar.js';

const READ_AS = new WeakMap<Date, string>();

/** The scalar whose form a date was given in, when that was not the scalar of its place. */
export function readAs(value: unknown): string | undefined {
  return value instanceof Date ? READ_AS.get(value) : undefined;
}

/** Whether a date was given in the form of a scalar other than its field's. */
export function isInAnotherForm(value: unknown, scalar: string): boolean {
  return (readAs(value) ?? scalar) !== scalar;
}

/**
 * A date that is served as `Date` or `Timestamp` has the conditions of `DateTime`, which would refuse the very value
 * that was served. This gives a scalar that takes those forms too. `readAs` tells where one was used.
 */
export function takingFormsOf(
  scalar: GraphQLScalarType,
  others: readonly GraphQLScalarType[],
): GraphQLScalarType {
  const parse = (by: (each: GraphQLScalarType) => unknown, form: unknown): unknown => {
    try {
      return by(scalar);
    } catch (error) {
      const other = others.find(({ name }) => name === (typeof form === 'number' ? 'Timestamp' : 'Date'));
      const date = other && by(other);
      if (!other || !(date instanceof Date)) throw error;
      READ_AS.set(date, other.name);
      return date;
    }
  };
  return deriveScalar(scalar, {
    parseValue: (value) => parse((each) => each.parseValue(value), value),
    parseLiteral: (node, variables) =>
      parse((each) => each.parseLiteral(node, variables), valueFromASTUntyped(node, variables)),
  });
}
