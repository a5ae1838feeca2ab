import type { Filter } from '../../config/options.js';
import type { Action } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { isGrantedByAuthorize } from '../../model/roles.js';
import { sightWithoutRole } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { compileKey, rolesOfKey, type GivenKey } from '../filter/compile-key.js';
import type { Door } from '../request/door.js';
import { storedAt } from '../store/documents.js';
import { IDS_ONLY } from '../store/reads.js';
import { missingIn } from './missing.js';

/** The document that a compact mutation is for. */
export interface Located {
  readonly id: string;
  /** What it was found by, which it must still match when it is written. */
  readonly within: Filter;
}

export async function locateByKey(door: Door, action: Action, given: GivenKey): Promise<Located> {
  if (!given.key) return { id: given.id, within: EVERYTHING };
  const { resource, policy, writePolicy, store } = door;
  const roles = rolesOfKey(given);
  const sights = await policy.sightsIn({ views: ['self'], roles });
  if (isGrantedByAuthorize(resource)) sights.push(sightWithoutRole(resource));
  const filter = compileKey(resource, given.key, given.values, { faces: ['compact'], sights });
  const whose = roles.length > 0 ? policy.asOwner.filter() : EVERYTHING;
  const bound = (await writePolicy.bound(action)).and(whose);
  const paths = given.key.members.map(({ fields }) => fields.map(({ key }) => key).join('.'));
  const within = allOf(whose, await store.underCollation(bound, filter, given.key.collation, paths));
  return locatedAt(door, await store.findOne(bound.and(within), IDS_ONLY), within);
}

export async function locateViewer(door: Door): Promise<Located> {
  const { policy, writePolicy, store } = door;
  const bound = (await writePolicy.bound('update')).and(policy.isTheViewer);
  return locatedAt(door, await store.findOne(bound, IDS_ONLY), policy.isTheViewer);
}

function locatedAt(door: Door, row: Row | undefined, within: Filter): Located {
  if (!row) throw missingIn(door);
  return { id: idText(storedAt(row, '_id')), within };
}
