import type { Context } from '../../config/context.js';
import { plainValue } from '../../scalars/plain-value.js';

export function hasExpired(context: Context): boolean {
  const expiresAt = context.user?.expiresAt;
  return expiresAt instanceof Date && expiresAt.getTime() <= Date.now();
}

export function viewerIdOf(context: Context): unknown {
  const id = context.user?._id ?? context.user?.id ?? undefined;
  return id === '' ? undefined : plainValue(id);
}
