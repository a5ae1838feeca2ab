import { NOT_COMPLETED, badInput, invalidAt, limitExceeded, tooLarge } from './errors.js';

export interface DatabaseError extends Error {
  readonly code?: unknown;
  hasErrorLabel?(label: string): boolean;
  addErrorLabel?(label: string): void;
}

const DUPLICATE_KEY = 11000;
const TIME_LIMIT = 50;
const SIZE_LIMITS = new Set([146, 292, 10334, 17419, 17420]);
const TOO_LARGE = /too large|larger than|exceeds maximum/i;
const BAD_REGEX = new Set([51091, 51108]);
const UNKNOWN_TIME_ZONE = 40485;
const NO_PLAN = 291;
const TRANSIENT = 'TransientTransactionError';
const MOST_CAUSES = 10;

export function isDatabaseError(error: unknown): error is DatabaseError {
  return (
    error instanceof Error &&
    /^(Mongo|BSON|Pool|Cast|StrictMode|Version|DocumentNotFound|ObjectExpected)/.test(error.name)
  );
}

export function isDuplicateKey(error: unknown): boolean {
  return isDatabaseError(error) && error.code === DUPLICATE_KEY;
}

/** The error by which MongoDB asks for a transaction to be run again, even where a hook or a validator wrapped it. */
export function transientIn(error: unknown, depth: number = 0): DatabaseError | undefined {
  if (!(error instanceof Error) || depth > MOST_CAUSES) return undefined;
  if ((error as DatabaseError).hasErrorLabel?.(TRANSIENT)) return error;
  const { cause, originalError, reason, errors } = error as unknown as Record<string, unknown>;
  return [cause, originalError, reason, ...Object.values(Object(errors) as Record<string, unknown>)]
    .map((inner) => transientIn(inner, depth + 1))
    .find(Boolean);
}

/** Replaces what the driver or mongoose threw, since not every server masks it. The original stays as `cause`. */
export function withoutDriverText(error: unknown): unknown {
  if (!isDatabaseError(error)) return error;
  if (error.hasErrorLabel?.(TRANSIENT)) return stillTransient(error);
  const code = Number(error.code);
  if (code === TIME_LIMIT)
    return limitExceeded('The read took too long. Narrow it, or ask for less at once.');
  if (code === UNKNOWN_TIME_ZONE) return invalidAt('timezone', 'There is no such time zone.');
  if (code === NO_PLAN && error.message.includes('text'))
    return badInput('This text index needs "eq" on each of its other fields before it can be searched.');
  if (BAD_REGEX.has(code) || /regular expression/i.test(error.message))
    return badInput('A "$regex" is not a valid regular expression.');
  if (SIZE_LIMITS.has(code) || (error.name !== 'CastError' && TOO_LARGE.test(error.message)))
    return tooLarge();
  return new Error(NOT_COMPLETED, { cause: error });
}

export function rethrowMasked(error: unknown): never {
  throw withoutDriverText(error);
}

/** For what a call of the driver threw. A command that overruns its buffer fails with a plain `RangeError`. */
export function rethrowOverrun(error: unknown): never {
  throw error instanceof RangeError ? tooLarge() : error;
}

/** The driver runs a transaction again only for an error of its own base class that has the label. */
function stillTransient(error: DatabaseError): DatabaseError {
  let base: unknown = error.constructor;
  while (Object.getPrototypeOf(base) !== Error) base = Object.getPrototypeOf(base);
  const masked = new (base as ErrorConstructor)(NOT_COMPLETED, { cause: error }) as DatabaseError;
  masked.addErrorLabel?.(TRANSIENT);
  return masked;
}
