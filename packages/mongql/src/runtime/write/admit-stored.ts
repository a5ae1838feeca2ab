import { EVERYTHING } from '../conditions.js';
import { apiError } from '../errors.js';
import { hasId } from '../ids.js';
import type { NamedField, Permit } from '../policy/permit.js';
import type { Door } from '../request/door.js';
import { asDocument } from '../store/documents.js';
import { factsOf } from '../store/facts.js';
import type { LoadedDocument } from '../store/loaded-document.js';
import { idIn, type Change } from './change.js';
import { missingIn } from './missing.js';
import type { Data } from './stored-input.js';

/** A stored document that the viewer may write, as long as it stays so. */
export interface Admitted {
  readonly loaded: LoadedDocument;
  readonly permit: Permit;
}

/** Reads a document and checks the viewer's access to it. `dataFor` gives what `authorize` is shown. */
export async function admitStored(
  door: Door,
  action: 'update' | 'delete',
  { input, within = EVERYTHING, condition }: Change,
  named: readonly NamedField[] = [],
  dataFor?: (admitted: Admitted) => Data,
): Promise<Admitted> {
  const { resource, store, policy, writePolicy } = door;
  const bound = (await writePolicy.bound(action)).and(hasId(resource, idIn(door, action, input)), within);
  const loaded = await store.load(bound, (await policy.standing()).questions);
  if (!loaded) throw missingIn(door);
  loaded.require(within);
  const attempt = { action, named, facts: factsOf(loaded.stored), isOpen: false };
  const admitted = { loaded, permit: await writePolicy.permit(attempt) };
  const request = { data: dataFor?.(admitted), document: asDocument(loaded.document) };
  if (resource.settings.authorize) await loaded.relyingOnReads(() => writePolicy.authorize(attempt, request));
  if (!condition) return admitted;
  // Asked now, so that no hook runs for nothing, and again by the write itself.
  const filter = await condition(admitted.permit.sight);
  if (!(await store.judge(loaded.stored, [filter])).matches(filter))
    throw apiError('CONFLICT', `This ${resource.name} does not meet the condition in "if".`, []);
  loaded.require(filter);
  return admitted;
}
