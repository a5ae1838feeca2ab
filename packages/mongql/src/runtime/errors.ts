import { GraphQLError } from 'graphql';

export type ErrorCode =
  'UNAUTHENTICATED' | 'FORBIDDEN' | 'NOT_FOUND' | 'BAD_USER_INPUT' | 'CONFLICT' | 'LIMIT_EXCEEDED';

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

export function limitExceeded(message: string): GraphQLError {
  return apiError('LIMIT_EXCEEDED', message);
}

export function notSignedIn(): GraphQLError {
  return apiError('UNAUTHENTICATED', 'Sign in to do this.');
}

const DUPLICATE_KEY = 11000;
const TIME_LIMIT = 50;
const MEMORY_LIMITS = new Set([146, 292, 10334]);
const BAD_REGEX = new Set([51091, 51108]);

export function isDatabaseError(error: unknown): error is Error & { readonly code?: unknown } {
  return (
    error instanceof Error &&
    /^(Mongo|BSON|Pool|Cast|StrictMode|Version|DocumentNotFound|ObjectExpected)/.test(error.name)
  );
}

export function isDuplicateKey(error: unknown): boolean {
  return isDatabaseError(error) && error.code === DUPLICATE_KEY;
}

/** Replaces what the driver or mongoose threw, since not every server masks it. The original stays as `cause`. */
export function withoutDriverText(error: unknown): unknown {
  if (!isDatabaseError(error)) return error;
  const code = Number(error.code);
  if (code === TIME_LIMIT)
    return limitExceeded('The read took too long. Narrow it, or ask for less at once.');
  if (MEMORY_LIMITS.has(code))
    return limitExceeded('The request is too large. Narrow it, or ask for less at once.');
  if (BAD_REGEX.has(code) || /regular expression/i.test(error.message))
    return badInput('A "$regex" is not a valid regular expression.');
  return new Error('The request could not be completed.', { cause: error });
}

export function rethrowMasked(error: unknown): never {
  throw withoutDriverText(error);
}
