import type { Context } from '../../config/context.js';
import { plainValue } from '../../scalars/plain-value.js';

/** Where tokens and sessions often keep the id. */
const OTHER_IDS = ['sub', 'userId', 'uid'];

let hasWarned = false;

function warnOfOtherId(user: object): void {
  const name = hasWarned ? undefined : OTHER_IDS.find((each) => Reflect.get(Object(user) as object, each));
  if (name === undefined) return;
  hasWarned = true;
  process.emitWarning(
    `context.user has no "id" or "_id", so it counts as a visitor. Give it as "user: { id: user.${name} }".`,
    'MongqlWarning',
  );
}

export function hasExpired(context: Context): boolean {
  const expiresAt = context.user?.expiresAt;
  // A context that is not typed may give a text or a number. One that is no date has run out.
  return expiresAt != null && !(new Date(expiresAt).getTime() > Date.now());
}

export function viewerIdOf(context: Context): unknown {
  const id = context.user?._id ?? context.user?.id ?? undefined;
  if (id === undefined && context.user) warnOfOtherId(context.user);
  return id === '' ? undefined : plainValue(id);
}
