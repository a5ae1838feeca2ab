import type { View } from '../../config/vocabulary.js';
import type { Link, Links } from '../../model/links.js';
import type { Field, ReferenceType, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { castId } from '../ids.js';
import type { Request } from '../request/request.js';
import { idsBeforePopulation, rootOf, storedAt, valueAt } from '../store/documents.js';
import { Batch, type Waits } from './batch.js';
import { loadInViews, viewsThrough, type FollowerFactory } from './follower.js';
import { readerOf } from './read-value.js';

type ById = Batch<undefined, Row | null>;

/** Follows a `ref` or a `refPath`. What the viewer may not see is null, and a list leaves it out. */
export function referenceFollower(
  field: Field,
  type: ReferenceType,
  view: View,
  links: Links,
): FollowerFactory {
  const read = readerOf(field, view);
  const { chooser, models } = type;
  const targets = new Map(models.map((model) => [model, links(model)]));
  const modelOf = (parent: Row): unknown => {
    if (!chooser) return models[0];
    return (
      (chooser.from === 'parent' ? parent[chooser.path] : valueAt(rootOf(parent), chooser.path)) ??
      chooser.fallback()
    );
  };
  return (request) =>
    request.remember(read, '', () => {
      const batches = new Map<unknown, ById | undefined>();
      for (const [model, link] of targets)
        batches.set(model, link && batchFor(request, link, viewsThrough(link, view, !!chooser)));
      return {
        follow: (parent: Row, waits: Waits): unknown => {
          const batch = batches.get(modelOf(parent));
          const resolve = (id: unknown): unknown => {
            if (Array.isArray(id)) return id.map(resolve).filter((row) => row !== null);
            if (id === null || id === undefined || !batch) return null;
            return batch.get(idText(id), undefined, waits) ?? null;
          };
          return resolve(idsBeforePopulation(parent, field.key) ?? read(parent));
        },
      };
    });
}

function batchFor(request: Request, { resource: target }: Link, views: readonly View[]): ById | undefined {
  if (!target) return undefined;
  return request.remember(target, views.join(), () => {
    return new Batch<undefined, Row | null>(async (texts) => {
      const { policy, store } = request.doorTo(target);
      const ids = [...texts.keys()].map((text) => [text, castId(target, text)] as const);
      const $in = ids.map(([, id]) => id).filter((id) => id !== undefined);
      const rows = await loadInViews(
        request,
        target,
        $in.length > 0 ? policy.entitled(views) : [],
        (bound, room) =>
          store.find(
            bound.and({ _id: { $in } }),
            { limit: Math.min(room, $in.length) },
            request.fetchFor(target, policy.ownerPaths),
          ),
      );
      const byId = new Map(rows.map((row) => [idText(storedAt(row, '_id')), row]));
      return ids.map(
        ([text, id]) =>
          [text, byId.get(text) ?? (id === undefined ? null : (byId.get(idText(id)) ?? null))] as const,
      );
    });
  });
}
