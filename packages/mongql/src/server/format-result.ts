import type { ExecutionResult, FormattedExecutionResult, GraphQLError, GraphQLFormattedError } from 'graphql';

// Yoga's notes to itself, which it leaves out of the responses that it writes.
const internal = new Set(['http', 'unexpected']);

export function formatError(error: GraphQLError): GraphQLFormattedError {
  const { message, locations, path } = error;
  // A `maskError` of the app's may give a plain Error, which has no extensions.
  const shown = Object.entries({ ...error.extensions }).filter(([name]) => !internal.has(name));
  return { message, locations, path, extensions: shown.length > 0 ? Object.fromEntries(shown) : undefined };
}

export function formatResult({ data, errors, extensions }: ExecutionResult): FormattedExecutionResult {
  return { errors: errors?.map(formatError), data, extensions };
}
