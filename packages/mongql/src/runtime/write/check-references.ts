import type { Link } from '../../model/links.js';
import type { Resource, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { apiError } from '../errors.js';
import { castId, storedForms } from '../ids.js';
import type { NamedField } from '../policy/permit.js';
import { inParts } from '../read/in-parts.js';
import type { Door } from '../request/door.js';
import { plainCopyOf, storedAt } from '../store/documents.js';
import type { LoadedDocument } from '../store/loaded-document.js';
import { variantOf } from '../store/variant-of.js';
import { addedReferences, keysBehind, referencesNamed, type HeldReference } from './added-references.js';

/** Checks a document that is about to be saved, and in an update against what was `loaded`. */
export type ReferenceCheck = (
  document: Row,
  loaded?: LoadedDocument,
  counts?: (reference: HeldReference) => boolean,
) => Promise<void>;

/**
 * With `readers`, a reference that a write adds must lead to a document that the writer can read. `named` is of the
 * client's own input: what only a hook or a default sets is the server's choice.
 */
export function referenceCheckOf(door: Door, named: readonly NamedField[]): ReferenceCheck | undefined {
  const { resource, doors } = door;
  const fields = resource.settings.readers && referencesNamed(resource.shape, named);
  if (!fields?.size) return undefined;
  return async (document, loaded, counts) => {
    // Another write may take out an id that passes here as held, or change the model of a `refPath`.
    if (loaded) for (const key of keysBehind(resource.shape, fields)) loaded.relyOn(key);
    const after = plainCopyOf(document);
    const byModel = new Map<string, HeldReference[]>();
    for (const each of addedReferences(resource.shape, fields, loaded?.stored, after, counts))
      if (!byModel.get(each.model)?.push(each)) byModel.set(each.model, [each]);
    const refused: HeldReference[] = [];
    for (const [model, references] of byModel) {
      const link = doors.links(model) ?? doors.links.closed(model);
      // The API knows nothing of a model that is no resource.
      if (!link?.resource) continue;
      const target = link.resource;
      const readable = await readableAmong(doors.to(target), link, references);
      if (target === resource) readable.add(idText(after._id));
      refused.push(...references.filter(({ id }) => !readable.has(textOf(target, id))));
    }
    if (refused.length === 0) return;
    const problems = refused.map(({ path, model }) => ({ path, message: `There is no such ${model}.` }));
    const summary = problems.slice(0, 10).map(({ path, message }) => `${path}: ${message}`);
    throw apiError('BAD_USER_INPUT', summary.join(' '), problems);
  };
}

async function readableAmong(
  { resource, policy, store }: Door,
  { variant }: Link,
  references: readonly HeldReference[],
): Promise<Set<string>> {
  const readable = new Set<string>();
  const views = policy.entitled(resource.views);
  if (views.length === 0) return readable;
  const bound = await policy.bound({ views });
  const texts = new Set(references.map(({ id }) => idText(id)));
  const ids = [...texts].flatMap((text) => storedForms(resource, resource.key.type.storage, text));
  const fetch = { projection: { _id: 1, [resource.shape.discriminatorKey]: 1 }, hydrate: false } as const;
  for (const $in of inParts(ids)) {
    const limit = resource.settings.limits.documents + $in.length;
    const { rows } = await store.find(bound.and({ _id: { $in } }), { limit }, fetch);
    for (const row of rows)
      if (!variant || variantOf(resource.shape, row) === variant) readable.add(idText(storedAt(row, '_id')));
  }
  return readable;
}

/** The target's schema may spell an id otherwise than the reference does. */
function textOf({ key }: Resource, id: unknown): string {
  return idText(castId(key.type.storage, idText(id)) ?? id);
}
