import { GraphQLError } from 'graphql';

export type ErrorCode =
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'BAD_USER_INPUT'
  | 'CONFLICT'
  | 'LIMIT_EXCEEDED'
  | 'UNAVAILABLE';

/** What is wrong with one field of an input. */
export interface FieldProblem {
  readonly path: string;
  readonly message: string;
}

/** An error that clients may see, with `extensions.code` and, for bad input, `extensions.fields`. */
export function apiError(code: ErrorCode, message: string, fields?: readonly FieldProblem[]): GraphQLError {
  return new GraphQLError(message, { extensions: fields ? { code, fields } : { code } });
}

export function badInput(message: string): GraphQLError {
  return apiError('BAD_USER_INPUT', message);
}

export function invalidAt(path: string, message: string): GraphQLError {
  return apiError('BAD_USER_INPUT', `${path}: ${message}`, [{ path, message }]);
}

/** A document that the viewer has no role on is answered exactly as a missing one is. */
export function notFound(resource: string): GraphQLError {
  return apiError('NOT_FOUND', `There is no such ${resource}.`);
}

export function limitExceeded(message: string): GraphQLError {
  return apiError('LIMIT_EXCEEDED', message);
}

export function notSignedIn(): GraphQLError {
  return apiError('UNAUTHENTICATED', 'Sign in to do this.');
}

export function tooLarge(): GraphQLError {
  return limitExceeded('The request is too large for the database. Send less, or ask for less at once.');
}

export const NOT_COMPLETED = 'The request could not be completed.';
