import type { Context } from '../../config/context.js';
import { plainValue } from '../../scalars/plain-value.js';

export function viewerIdOf(context: Context): unknown {
  const id = context.user?._id ?? context.user?.id ?? undefined;
  return id === '' ? undefined : plainValue(id);
}
