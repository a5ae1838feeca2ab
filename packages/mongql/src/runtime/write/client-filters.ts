import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import { WHERE_LOGIC } from '../../model/querying.js';
import type { Resource } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';
import { isEverything } from '../conditions.js';
import { invalidAt } from '../errors.js';
import { draftConditions } from '../filter/client-conditions.js';
import { resolveDraft, type Reading } from '../read/resolve-conditions.js';

/** Their `{}` means any item. */
const ON_ITEMS = new Set(['some', 'none']);
/** Their `{}` is a value of JSON. */
const TAKING_VALUES = new Set(['eq', 'ne', 'in', 'nin']);
const NEGATING = new Set(['not', 'none']);
const ALWAYS_IN_TEXT = new Set(['contains', 'startsWith', 'endsWith']);

/** The filter of `if`. It goes into the write, where nothing of another document can be looked at. */
export function filterOfIf(
  reading: Reading,
  resource: Resource,
  where: unknown,
  sight: Sight,
): Filter | Promise<Filter> {
  const draft = draftConditions({ where }, resource, { faces: ['compact'], sights: [sight] }, reading.links);
  for (const { field, link, where: inner } of draft.crossings) {
    if (field.type.kind === 'relation' || !namesOnly(inner, [link.resource?.key.name, 'exists']))
      throw invalidAt(
        'if',
        `"if" looks at the document's own fields. Of "${field.name}" that is an id that it holds.`,
      );
  }
  return resolveDraft(reading, draft);
}

/** The filter of a write by `where`. A part that holds for anything is mostly a form that was left blank. */
export function filterOfWhere(
  reading: Reading,
  resource: Resource,
  where: unknown,
  sights: readonly Sight[],
): Filter | Promise<Filter> {
  const draft = draftConditions({ where }, resource, { faces: ['compact'], sights }, reading.links);
  if (!hasEmptyPart(where) && !isEverything(draft.filter())) return resolveDraft(reading, draft);
  throw invalidAt(
    'where',
    'A condition here is empty, and would hold for every document. Say which to write.',
  );
}

function namesOnly(where: unknown, names: readonly unknown[]): boolean {
  return [where]
    .flat()
    .every((each) =>
      Object.entries(each ?? {}).every(([name, inner]) =>
        WHERE_LOGIC.has(name) ? namesOnly(inner, names) : names.includes(name),
      ),
    );
}

function hasEmptyPart(where: unknown, isNegated: boolean = false): boolean {
  if (Array.isArray(where)) return where.length === 0 || where.some((each) => hasEmptyPart(each, isNegated));
  if (!isRecord(where)) return false;
  const members = Object.entries(where);
  return (
    members.length === 0 ||
    members.some(([name, inner]) => {
      if (name === (isNegated ? 'in' : 'nin') && Array.isArray(inner)) return inner.length === 0;
      if (ALWAYS_IN_TEXT.has(name) && inner === '') return true;
      const isAnyItem = ON_ITEMS.has(name) && isRecord(inner) && Object.keys(inner).length === 0;
      if (isAnyItem || TAKING_VALUES.has(name)) return false;
      return hasEmptyPart(inner, isNegated !== NEGATING.has(name));
    })
  );
}
