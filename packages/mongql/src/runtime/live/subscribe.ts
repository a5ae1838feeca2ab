import { idText } from '../../scalars/plain-value.js';
import { limitExceeded } from '../errors.js';
import { viewerIdOf } from '../policy/viewer.js';
import { modelFor } from '../store/models.js';
import type { LiveEvent } from './event-queue.js';
import type { Interest } from './judge.js';
import { Subscriber } from './subscriber.js';

/** By database and viewer, how many subscriptions are open in this process. */
const openCounts = new Map<string, number>();

/** One viewer's events, within `limits.subscriptions`. Visitors cannot be told apart, so only a server can bound theirs. */
export function subscribe(interest: Interest): Promise<AsyncIterable<LiveEvent>> {
  const { resource, context } = interest;
  const viewerId = viewerIdOf(context);
  if (viewerId === undefined) return new Subscriber(interest, () => undefined).open();
  const key = JSON.stringify([modelFor(resource, context).db.name, idText(viewerId)]);
  const { subscriptions: most } = resource.settings.limits;
  if ((openCounts.get(key) ?? 0) >= most)
    throw limitExceeded(`One viewer may have ${most} subscriptions open at most. End one first.`);
  count(key, 1);
  return new Subscriber(interest, () => count(key, -1)).open();
}

function count(key: string, step: number): void {
  const open = (openCounts.get(key) ?? 0) + step;
  if (open > 0) openCounts.set(key, open);
  else openCounts.delete(key);
}
