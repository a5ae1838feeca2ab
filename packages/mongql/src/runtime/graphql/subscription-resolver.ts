import type { Resource, SubscriptionField } from '../../model/resource.js';
import { notSignedIn } from '../errors.js';
import type { LiveEvent } from '../live/event-queue.js';
import { subscribe } from '../live/subscribe.js';
import { hasExpired } from '../policy/viewer.js';
import type { Resolver } from './resolver.js';
import { serve } from './root-read.js';
import type { Runtime } from './runtime.js';
import { refuseUnsetVariables } from './unset-variables.js';

export function subscriptionResolver(
  runtime: Runtime,
  resource: Resource,
  { views }: SubscriptionField,
): Record<'subscribe' | 'resolve', Resolver> {
  return {
    subscribe(_root, { where, as }, context = {}, info): unknown {
      refuseUnsetVariables(info.fieldNodes[0], info);
      const conditions = { where, as: as as string | null | undefined };
      return subscribe({ links: runtime.blueprint.links, resource, views, context, conditions });
    },
    async resolve(payload, _args, context, info): Promise<object> {
      const { kind, id, node, sight, error } = payload as unknown as LiveEvent;
      if (error) throw error;
      if (hasExpired(context ?? {})) throw notSignedIn();
      if (!node || !sight) return { kind, id };
      runtime.startEvent(info);
      const request = runtime.requestOf(context, info);
      request.budget.enter(resource);
      request.sightsOn(resource).set(node, sight);
      await serve({ request, resource, query: { face: 'compact' }, info }, [node], ['node']);
      return { kind, id, node };
    },
  };
}
