import type { Filter } from '../../config/options.js';
import { isUsable, type Clearance } from '../../model/sight.js';
import { hiddenSearchedPath } from '../../model/text-index.js';
import { apiError, badInput, limitExceeded } from '../errors.js';
import type { Door } from '../request/door.js';

/** MongoDB searches every path of the text index, so the viewer must be able to read them all. */
export async function searchFilter(
  { resource, store }: Door,
  words: string,
  clearance: Clearance,
): Promise<Filter> {
  const { name, shape, isSearchable, settings } = resource;
  const { filterSize } = settings.limits;
  if (!isSearchable || typeof words !== 'string') throw badInput(`${name} cannot be searched for this.`);
  if (words.length > filterSize)
    throw limitExceeded(`A search may be ${filterSize} characters long at most.`);
  const index = await store.summaries.textIndex();
  if (!index) throw new Error(`The text index of ${name} is not built. Run syncIndexes() on its model.`);
  if (hiddenSearchedPath(shape, index, (field) => isUsable(field, clearance)) === undefined)
    return { $text: { $search: words } };
  throw apiError(
    'FORBIDDEN',
    'A search looks at a field that you cannot read on every document in reach. "as" keeps to the documents on which you hold one role.',
  );
}
