import { styleOf, type Face, type Style, type View } from '../../config/vocabulary.js';
import type { Link, Links } from '../../model/links.js';
import type { Field, ReferenceType, Resource, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { kindOf, storedForms } from '../ids.js';
import type { Request } from '../request/request.js';
import { rootOf, valueAt } from '../store/documents.js';
import { variantOf } from '../store/variant-of.js';
import { Batch, type Waits } from './batch.js';
import { viewsThrough, type LinkLoader, type LinkLoaderFactory } from './link-loader.js';
import { readerOf } from './read-value.js';
import { TargetReader } from './target-reader.js';

type Find = (id: unknown, waits: Waits) => Row | null;

/** Follows a `ref` or a `refPath`. What the viewer may not see is null, and a list leaves it out. */
export function referenceLoader(
  field: Field,
  type: ReferenceType,
  face: Face,
  links: Links,
): LinkLoaderFactory {
  const read = readerOf(field, face);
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
    request.remember(read, '', (): LinkLoader => {
      const finders = new Map<unknown, Find | undefined>();
      for (const [model, link] of targets)
        finders.set(
          model,
          link && finderFor(request, link, viewsThrough(link, face, !!chooser), styleOf(face)),
        );
      const follow = (parent: Row, waits: Waits): unknown => {
        const find = finders.get(modelOf(parent));
        const resolve = (id: unknown): unknown => {
          if (Array.isArray(id)) return id.map(resolve).filter((row) => row !== null);
          return id === null || id === undefined || !find ? null : find(id, waits);
        };
        return resolve(read(parent));
      };
      return field.type.kind === 'list'
        ? onceForEachList({ follow }, (parent) => parent[field.key])
        : { follow };
    });
}

/** Goes through each stored list once, however often a query serves the document that holds it. */
function onceForEachList(loader: LinkLoader, listIn: (parent: Row) => unknown): LinkLoader {
  const known = new Map<unknown, unknown>();
  return {
    follow(parent, waits): unknown {
      const list = listIn(parent);
      if (!Array.isArray(list)) return loader.follow(parent, waits);
      if (known.has(list)) return known.get(list);
      const own: Waits = [];
      const value = loader.follow(parent, own);
      if (own.length === 0) known.set(list, value);
      for (const wait of own) if (waits.at(-1) !== wait) waits.push(wait);
      return value;
    },
  };
}

function finderFor(
  request: Request,
  { resource: target, variant }: Link,
  views: readonly View[],
  style: Style,
): Find | undefined {
  if (!target) return undefined;
  const batch = request.remember(
    target,
    style + views.join(),
    () => new Batch<unknown, Row | null>((ids) => loadByIds(request, target, views, style, ids)),
  );
  return (id, waits) => {
    const row = batch.get(idText(id), id, waits) ?? null;
    // As in mongoose, a `ref` that names a variant leads to that variant alone.
    return row && variant && variantOf(target.shape, row) !== variant ? null : row;
  };
}

async function loadByIds(
  request: Request,
  target: Resource,
  possible: readonly View[],
  style: Style,
  ids: ReadonlyMap<string, unknown>,
): Promise<[string, Row | null][]> {
  const { storage } = target.key.type;
  const views = request.doorTo(target).policy.entitled(possible);
  // Ids that lead to no document are never counted as loaded, so they need a bound of their own.
  if (views.length > 0) request.budget.passOver(Math.max(ids.size - request.budget.room(target), 0), target);
  const wanted = Array.from(ids, ([text, id]) => {
    const isOfKeyType = storage.instance === 'ObjectId' && kindOf(id) === 'objectId';
    return { text, forms: isOfKeyType ? [id] : storedForms(target, storage, text) };
  });
  const all = views.length > 0 ? wanted.flatMap(({ forms }) => forms) : [];
  const byId =
    all.length > 0
      ? await TargetReader.run({ request, target, reach: { views }, style }, (reader) => reader.byIds(all))
      : undefined;
  // The schema may spell an id otherwise than the reference does.
  return wanted.map(({ text, forms: [cast = text] }) => [
    text,
    byId?.get(text) ?? byId?.get(idText(cast)) ?? null,
  ]);
}
