import type { Context } from '../../config/context.js';
import type { Links } from '../../model/links.js';
import type { Resource } from '../../model/resource.js';
import { Policy, type Policies } from '../policy/policy.js';
import { WritePolicy } from '../policy/write-policy.js';
import { modelFor } from '../store/models.js';
import { Store } from '../store/store.js';

/** One viewer's way to one resource: the policy gives bounds, and the store takes nothing else. */
export interface Door {
  readonly resource: Resource;
  readonly context: Context;
  readonly policy: Policy;
  readonly writePolicy: WritePolicy;
  readonly store: Store;
  /** The same viewer's ways to the other resources. */
  readonly doors: Doors;
}

/** One viewer's doors, each opened when it is first needed. `isWriting` keeps their reads to the primary. */
export class Doors implements Policies {
  private readonly opened = new Map<Resource, Door>();

  constructor(
    readonly links: Links,
    private readonly context: Context,
    private readonly isWriting: boolean,
  ) {}

  to(resource: Resource): Door {
    let door = this.opened.get(resource);
    if (!door) {
      const { context } = this;
      const store = new Store(modelFor(resource, context), resource, context.dbSession, this.isWriting);
      const policy = new Policy(resource, context, store, this);
      const writePolicy = new WritePolicy(resource, context, this.links, policy);
      door = { resource, context, store, policy, writePolicy, doors: this };
      this.opened.set(resource, door);
    }
    return door;
  }

  policyOf(resource: Resource): Policy {
    return this.to(resource).policy;
  }
}
