import type { Field, FieldType, Resource } from '../../model/resource.js';
import { isGrantedByAuthorize } from '../../model/roles.js';
import { canRead, sightWithoutRole, type Sight } from '../../model/sight.js';
import { fieldsOf, innermost, valueFieldOf } from '../../model/traverse.js';
import { isDatabaseError, isDuplicateKey, transientIn, withoutDriverText } from '../database-errors.js';
import { NOT_COMPLETED, apiError, type FieldProblem } from '../errors.js';
import { refusalIn, type Refusal } from './refused-values.js';

interface PathError {
  readonly name: string;
  readonly message: string;
  readonly kind?: string;
  readonly path?: string;
  readonly value?: unknown;
}

interface KnownPath {
  /** In GraphQL's names. */
  readonly path: string;
  readonly isReadable: boolean;
}

const INVALID_OPTIONS = 72;

/** The stored paths of the unique index that an error says was broken. */
export function duplicatePathsOf(error: unknown): string[] | undefined {
  const duplicate = [error, (Object(error) as Error).cause].find(isDuplicateKey);
  return duplicate ? Object.keys((duplicate as { keyPattern?: object }).keyPattern ?? {}) : undefined;
}

/** Turns what a write threw into what its client may be told. */
export function explainWriteError(error: unknown, resource: Resource): unknown {
  const transient = transientIn(error);
  if (transient) return withoutDriverText(transient);
  const { name, errors } = Object(error) as { name?: string; errors?: Record<string, PathError> };
  if (name === 'ValidationError' && errors)
    return validationError(errors, resource) ?? new Error(NOT_COMPLETED, { cause: error });
  const duplicate = duplicatePathsOf(error);
  if (duplicate) return conflictOn([duplicate], resource);
  if (!isDatabaseError(error)) return error;
  if (Number(error.code) === INVALID_OPTIONS && /time-?series/i.test(error.message)) {
    const reason = `${resource.name} is stored as a time series, and MongoDB cannot update or delete one of its documents by id.`;
    return Object.assign(apiError('FORBIDDEN', reason), { cause: error });
  }
  const refusal = refusalIn(error, resource);
  const explained = refusal && refusalError(refusal, resource);
  return explained ? Object.assign(explained, { cause: error }) : withoutDriverText(error);
}

/** As with validation, nothing when only hidden paths were refused. */
function refusalError({ message, paths }: Refusal, resource: Resource): Error | undefined {
  if (paths.length === 0)
    return apiError('BAD_USER_INPUT', `The ${resource.name} is not valid. ${message}`, []);
  const fields = [...new Set(paths)].flatMap((stored) => {
    const known = knownPath(resource, stored);
    return known ? { path: known.path, message } : [];
  });
  return invalid(fields, resource);
}

/** Says which of the client's fields hold a value that is taken, and nothing of the document that has it. */
export function conflictOn(indexes: readonly (readonly string[])[], resource: Resource): Error {
  const own = indexes.flatMap((paths) =>
    paths.length > 1 ? paths.filter((path) => path !== resource.owner?.path) : paths,
  );
  const fields = [...new Set(own)].flatMap((stored) => {
    const known = knownPath(resource, stored);
    return known ? { path: known.path, message: 'This value is taken.' } : [];
  });
  const subject = fields.map(({ path }) => path).join(' and ') || 'value';
  return apiError('CONFLICT', `Another ${resource.name} with this ${subject} exists already.`, fields);
}

/** Nothing when only hidden paths failed: the client can neither know of them nor mend them. */
function validationError(errors: Readonly<Record<string, PathError>>, resource: Resource): Error | undefined {
  const fields = Object.entries(errors).flatMap(([stored, error]): FieldProblem[] => {
    const known = knownPath(resource, stored);
    // A subdocument's errors stand once under its own path and once under each of theirs.
    if (
      !known ||
      (error.name === 'ValidationError' &&
        Object.keys(errors).some((other) => other.startsWith(`${stored}.`)))
    )
      return [];
    return [{ path: known.path, message: messageOf(error, known) }];
  });
  return invalid(fields, resource);
}

function invalid(fields: readonly FieldProblem[], resource: Resource): Error | undefined {
  if (fields.length === 0) return undefined;
  return apiError(
    'BAD_USER_INPUT',
    `The ${resource.name} is not valid. ${fields.map(({ path, message }) => `${path}: ${message}`).join(' ')}`,
    fields,
  );
}

function messageOf({ name, message, path, value }: PathError, known: KnownPath): string {
  if (name !== 'ValidatorError') return 'This value does not fit the type of its field.';
  const quotesValue =
    value !== undefined &&
    value !== null &&
    value !== '' &&
    (typeof value !== 'string' || message.includes(value.slice(0, 20)));
  // The value of a write-only field may be the stored one, or its hash.
  if (!known.isReadable && quotesValue) return 'This value is not valid.';
  return path === undefined ? message : message.replaceAll(`\`${path}\``, () => `\`${known.path}\``);
}

/** It goes by what every writer of the resource can read. */
function knownPath(resource: Resource, stored: string): KnownPath | undefined {
  const { shape, views } = resource;
  const sight: Sight = isGrantedByAuthorize(resource)
    ? sightWithoutRole(resource)
    : { view: views[0] ?? 'self', roles: [] };
  const names: string[] = [];
  let type: FieldType = { kind: 'object', shape };
  let isShown = true;
  for (const step of stored.split('.')) {
    const inner = innermost(type);
    if (inner.kind !== 'object' || (type.kind === 'list' && /^\d+$/.test(step))) {
      names.push(step);
      type = type.kind === 'list' ? type.item : type.kind === 'map' ? valueFieldOf(type.shape).type : type;
      continue;
    }
    const field: Field | undefined = fieldsOf(inner.shape).find(({ key }) => key === step);
    if (
      !field ||
      !((field.views[sight.view] && !field.readRoles) || field.inputs.create || field.inputs.update)
    )
      return undefined;
    names.push(field.name);
    isShown &&= canRead(field, sight);
    type = field.type;
  }
  return { path: names.join('.'), isReadable: isShown };
}
