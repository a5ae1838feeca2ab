import mongoose from 'mongoose';
import type { Context } from '../config/context.js';
import { apiError } from '../runtime/errors.js';
import { viewerIdOf } from '../runtime/policy/viewer.js';
import { MADE, type OperationContext } from './caller.js';

// A renewal has until the next one to finish, so no context is older than a minute.
const renewalMs = 30_000;

export interface ViewerWatch {
  /** Reports an expiry that is due, since a timer may be late. */
  readonly check: () => void;
  readonly stop: () => void;
}

const identityOf = (context: Context): string =>
  mongoose.mongo.BSON.EJSON.stringify({ id: viewerIdOf(context) ?? null });

/** A time that cannot be read has passed. */
function msLeftFor({ user }: Context): number {
  return user?.expiresAt == null ? Infinity : new Date(user.expiresAt).getTime() - Date.now() || 0;
}

/** Keeps a subscription's context fresh, in place, and calls `lost` when its viewer is no longer the one who asked. */
export function watchViewer(context: OperationContext, lost: (reason: unknown) => void): ViewerWatch {
  const { first, again } = context[MADE];
  const identity = identityOf(first);
  let members = Reflect.ownKeys(first);
  let expiry: NodeJS.Timeout | undefined;
  let state: 'fresh' | 'renewing' | 'stopped' = 'fresh';

  function check(): void {
    if (msLeftFor(context) <= 0) lost(apiError('UNAUTHENTICATED', 'The sign-in has expired. Sign in again.'));
  }

  function awaitExpiry(): void {
    clearTimeout(expiry);
    const msLeft = msLeftFor(context);
    // A timer cannot wait for weeks, and a later renewal sets it in time.
    if (state === 'stopped' || msLeft > 2 * renewalMs) return;
    expiry = setTimeout(
      () => {
        check();
        awaitExpiry();
      },
      Math.max(msLeft, 1),
    );
  }

  async function renew(): Promise<void> {
    if (state === 'renewing')
      throw new Error(`A subscription's context was not made within ${renewalMs} ms.`);
    state = 'renewing';
    const made = await again();
    if (state !== 'renewing') return;
    if (identityOf(made) !== identity)
      throw apiError('UNAUTHENTICATED', 'The viewer has changed. Subscribe again.');
    for (const member of members) Reflect.deleteProperty(context, member);
    Object.assign(context, made);
    members = Reflect.ownKeys(made);
    state = 'fresh';
    awaitExpiry();
  }

  const renewals = setInterval(() => void renew().catch(lost), renewalMs);
  awaitExpiry();
  return {
    check,
    stop(): void {
      state = 'stopped';
      clearInterval(renewals);
      clearTimeout(expiry);
    },
  };
}
