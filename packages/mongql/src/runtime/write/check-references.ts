import { anyLink } from '../../model/links.js';
import type { Row } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { apiError } from '../errors.js';
import { textOfId } from '../ids.js';
import type { NamedField } from '../policy/permit.js';
import { readableAmong } from '../read/readable-among.js';
import type { Door } from '../request/door.js';
import { plainCopyOf } from '../store/documents.js';
import type { LoadedDocument } from '../store/loaded-document.js';
import {
  addedReferences,
  givenUnseen,
  keptUnseen,
  keysBehind,
  referencesNamed,
  type HeldReference,
} from './added-references.js';

interface Update {
  readonly loaded: LoadedDocument;
  readonly sight: Sight;
  /** What the client gave. */
  readonly input: unknown;
}

/** Checks a document that is about to be saved, and in an update against what was loaded. */
export type ReferenceCheck = (document: Row, update?: Update) => Promise<void>;

/**
 * With `readers`, a reference that a write adds must lead to a document that the writer can read. `named` is of the
 * client's own input: what only a hook or a default sets is the server's choice.
 */
export function referenceCheckOf(door: Door, named: readonly NamedField[]): ReferenceCheck | undefined {
  const { resource, doors } = door;
  const fields = resource.settings.readers && referencesNamed(resource.shape, named);
  if (!fields?.size) return undefined;
  return async (document, update) => {
    const loaded = update?.loaded;
    const isGiven = update && givenUnseen(update.input, named, update.sight);
    const isKept = update && keptUnseen(resource.shape, fields, update.loaded.stored, update.sight);
    // Another write may take out an id that passes here as held, or change the model of a `refPath`.
    if (loaded) for (const key of keysBehind(resource.shape, fields)) loaded.relyOn(key);
    const after = plainCopyOf(document);
    const byModel = new Map<string, HeldReference[]>();
    const refused: HeldReference[] = [];
    for (const each of addedReferences(resource.shape, fields, loaded?.stored, after, isGiven)) {
      // Looking for it under another model would tell of an id that the writer cannot read.
      if (isKept?.(each) && !isGiven?.(each)) refused.push(each);
      else if (!byModel.get(each.model)?.push(each)) byModel.set(each.model, [each]);
    }
    for (const [model, references] of byModel) {
      const link = anyLink(model, doors.links);
      // The API knows nothing of a model that is no resource.
      if (!link?.resource) continue;
      const target = link.resource;
      const readable = await readableAmong(
        doors.to(target),
        link,
        references.map(({ id }) => id),
      );
      if (target === resource) readable.add(idText(after._id));
      refused.push(...references.filter(({ id }) => !readable.has(textOfId(target, id))));
    }
    if (refused.length === 0) return;
    const problems = refused.map(({ path, model }) => ({ path, message: `There is no such ${model}.` }));
    const summary = problems.slice(0, 10).map(({ path, message }) => `${path}: ${message}`);
    throw apiError('BAD_USER_INPUT', summary.join(' '), problems);
  };
}
