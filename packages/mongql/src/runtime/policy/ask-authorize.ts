import type { Context } from '../../config/context.js';
import type { WriteRequest } from '../../config/options.js';
import type { Resource } from '../../model/resource.js';
import { isDatabaseError, transientIn } from '../database-errors.js';
import { mayNot } from './refusals.js';

/** Throws unless the `authorize` option agrees, or there is none. */
export async function askAuthorize(
  resource: Resource,
  context: Context,
  request: Omit<WriteRequest, 'resource' | 'context'>,
): Promise<void> {
  const { authorize } = resource.settings;
  try {
    if (!authorize || (await authorize({ ...request, resource: resource.name, context }))) return;
  } catch (error) {
    if (isDatabaseError(error) || transientIn(error) || (error as Error | undefined)?.name === 'GraphQLError')
      throw error;
    throw Object.assign(mayNot(request.action, resource), { cause: error });
  }
  throw mayNot(request.action, resource);
}
