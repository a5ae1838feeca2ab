import type { GraphQLError } from 'graphql';
import type { Action } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { apiError } from '../errors.js';

export function mayNot(action: Action, { name }: Resource): GraphQLError {
  return apiError('FORBIDDEN', `You may not ${action} this ${name}.`);
}

export function mayNotSet(
  fields: readonly { readonly path: string }[],
  { name }: Resource,
  message: string = 'You may not set this.',
): GraphQLError {
  const paths = fields.map(({ path }) => path);
  return apiError(
    'FORBIDDEN',
    `You may not set ${paths.join(', ')} on this ${name}.`,
    paths.map((path) => ({ path, message })),
  );
}
