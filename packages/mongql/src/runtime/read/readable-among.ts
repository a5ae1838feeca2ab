import type { Link } from '../../model/links.js';
import { idText } from '../../scalars/plain-value.js';
import { ofVariant } from '../conditions.js';
import { storedForms } from '../ids.js';
import type { Door } from '../request/door.js';
import { storedAt } from '../store/documents.js';
import { IDS_ONLY } from '../store/reads.js';
import { inParts } from './in-parts.js';

/** Which of some ids a reference would lead somewhere with, for this viewer. It gives their texts, as `textOfId` does. */
export async function readableAmong(
  { resource, policy, store }: Door,
  link: Link,
  ids: readonly unknown[],
): Promise<Set<string>> {
  const readable = new Set<string>();
  const views = policy.entitled(resource.views);
  if (views.length === 0) return readable;
  const bound = (await policy.bound({ views })).and(ofVariant(link));
  const forms = [...new Set(ids.map(idText))].flatMap((text) =>
    storedForms(resource, resource.key.type.storage, text),
  );
  for (const $in of inParts(forms)) {
    const limit = resource.settings.limits.documents + $in.length;
    const { rows } = await store.find(bound.and({ _id: { $in } }), { limit }, IDS_ONLY);
    for (const row of rows) readable.add(idText(storedAt(row, '_id')));
  }
  return readable;
}
