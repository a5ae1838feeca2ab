import { needsViewer } from '../../model/querying.js';
import { notSignedIn } from '../errors.js';
import { viewerIdOf } from '../policy/viewer.js';
import { lendRuntime } from './access.js';
import { gated, needsSight } from './gate.js';
import { receivingDocuments } from './own-documents.js';
import type { OwnResolver } from './own-resolver.js';
import type { Resolver } from './resolver.js';
import { guardMutation } from './root-resolvers.js';
import type { Runtime } from './runtime.js';
import { withDocument } from './with-document.js';

/** Gives a user's resolver `access`, and keeps the need for a viewer on mutations and on replaced queries. */
export function wrapOwnResolver(runtime: Runtime, { type, member, value }: OwnResolver): unknown {
  const isForViewers =
    type === 'Query' &&
    runtime.blueprint.resources.some(({ queries }) =>
      queries.some((query) => query.name === member && needsViewer(query)),
    );
  const entry = runtime.index.objects.get(type);
  const wrap = (own: unknown, step: string): unknown => {
    if (typeof own !== 'function') return own;
    const isSubscribing = step === 'subscribe';
    const plain = entry ? withDocument(runtime, entry, own as Resolver) : (own as Resolver);
    if (type === 'Mutation') return receivingDocuments(runtime, guardMutation(runtime, plain));
    const open = isSubscribing ? plain : receivingDocuments(runtime, plain);
    const field = entry?.fields.get(member);
    const resolve =
      entry && field && needsSight(entry, field) ? gated(runtime, entry, field, () => open) : open;
    return ((parent, args, context, info): unknown => {
      if (isForViewers && viewerIdOf(context ?? {}) === undefined) throw notSignedIn();
      if (type === 'Subscription') runtime.startEvent(info);
      lendRuntime(info, runtime, isSubscribing);
      return resolve(parent, args, context, info);
    }) satisfies Resolver;
  };
  if (typeof value === 'function') return wrap(value, 'resolve');
  return Object.fromEntries(
    Object.entries(value as object).map(([key, own]) => [
      key,
      key === 'resolve' || key === 'subscribe' ? wrap(own, key) : own,
    ]),
  );
}
