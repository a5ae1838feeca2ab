import type { Context } from '../../config/context.js';
import type { Resource } from '../../model/resource.js';
import { Policy } from '../policy/policy.js';
import { modelFor } from '../store/models.js';
import { Store } from '../store/store.js';

/** One viewer's way to one resource: the policy gives bounds, and the store takes nothing else. */
export interface Door {
  readonly resource: Resource;
  readonly context: Context;
  readonly policy: Policy;
  readonly store: Store;
}

/** `isWriting` keeps its reads to the primary. */
export function openDoor(resource: Resource, context: Context, isWriting: boolean): Door {
  const store = new Store(modelFor(resource, context), resource, context.dbSession, isWriting);
  return { resource, context, store, policy: new Policy(resource, context, store) };
}
