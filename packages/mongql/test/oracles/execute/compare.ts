import { isDeepStrictEqual } from 'node:util';
import type { ExecutionResult, GraphQLError } from 'graphql';
import { formOf } from '../harness/form-of.js';

const errorOf = (error: GraphQLError) => ({
  ...error.toJSON(),
  classes: [error.constructor, error.originalError?.constructor],
});

/** Where in the data an error left its null: at its own path, or above it. */
function nullOf(data: unknown, { path = [] }: GraphQLError) {
  let value = data;
  let steps = 0;
  while (value !== null && value !== undefined && steps < path.length)
    value = Reflect.get(value, path[steps++]!);
  return path.slice(0, steps).join('.');
}

/** Whether two errors lie under different reads, which may end in either order: other roots, or members of a page. */
function mayRace(errors: readonly GraphQLError[]) {
  const readOf = ({ path = [] }: GraphQLError) =>
    path.slice(0, typeof path[1] === 'number' ? 1 : 2).join('.');
  return new Set(errors.map(readOf)).size > 1;
}

/** What a race leaves alone: the errors that stay where they arose, in any order, and the places that others nulled. */
function settled({ data, errors = [] }: ExecutionResult) {
  const lines = errors.flatMap((error) => {
    const place = nullOf(data, error);
    const hasBubbled = errors.some(
      (other) => nullOf(data, other) === place && other.path?.join('.') !== place,
    );
    return hasBubbled ? place : JSON.stringify(error);
  });
  return [...new Set(lines)].sort();
}

export const isOverLimit = ({ errors = [] }: ExecutionResult) =>
  errors.some(({ message }) => /may read \d+ documents/.test(message));

export const hasBubbled = ({ data, errors = [] }: ExecutionResult) =>
  errors.some((error) => error.path && nullOf(data, error) !== error.path.join('.'));

/** How a result differs from graphql-js's, beyond what two runs of graphql-js may. */
export function differenceOf(got: ExecutionResult, wanted: ExecutionResult, readsSideBySide: boolean) {
  const errors = [...(got.errors ?? []), ...(wanted.errors ?? [])];
  // Which of two reads uses the limit up is a race too, and then so is the data.
  if (readsSideBySide && got.errors && wanted.errors && (isOverLimit(got) || isOverLimit(wanted)))
    return isOverLimit(got) === isOverLimit(wanted) || hasBubbled(got) || hasBubbled(wanted)
      ? undefined
      : 'the limit';
  if (!isDeepStrictEqual(Object.keys(got), Object.keys(wanted))) return 'its members';
  if (!isDeepStrictEqual(formOf(got.data), formOf(wanted.data))) return 'its data';
  const [one, other] = [got, wanted].map((result) =>
    mayRace(errors) ? settled(result) : result.errors?.map(errorOf),
  );
  return isDeepStrictEqual(one, other) ? undefined : 'its errors';
}
