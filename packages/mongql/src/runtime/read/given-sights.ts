import type { Resource, Row } from '../../model/resource.js';
import { hasRoles } from '../../model/roles.js';
import { poorestSight, sightByRoles } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { withoutDriverText } from '../database-errors.js';
import { storedForms } from '../ids.js';
import type { Request } from '../request/request.js';
import { factsOfGiven } from '../store/facts.js';
import { Batch, type Waits } from './batch.js';
import { inParts } from './in-parts.js';

/** Whether more than its owner path decides how a document of a resource is read. */
export function takesJudging(resource: Resource): boolean {
  return (
    hasRoles(resource) || (resource.faces.includes('compact') && resource.settings.scope.self !== undefined)
  );
}

/**
 * Notes the viewer's roles on documents that the user's code gave. Their own values tell, unless a filter has a say.
 * They may lack paths which that filter looks at, so one read by their ids answers then.
 */
export async function noteGivenSights(
  request: Request,
  resource: Resource,
  given: readonly Row[],
): Promise<void> {
  const sights = request.sightsOn(resource);
  const rows = given.filter((row) => !sights.has(row));
  if (rows.length === 0) return;
  try {
    const { policy } = request.doorTo(resource);
    const standing = await policy.standing();
    const takesRead =
      standing.questions.tests.length > 0 || (standing.claims.length > 0 && resource.settings.scope.self);
    const held = takesRead
      ? await rolesAsStored(request, resource, rows)
      : rows.map((row) => standing.rolesOn(factsOfGiven(row)));
    for (const [index, row] of rows.entries())
      sights.set(row, sightByRoles(resource, held[index] ?? [], policy.isSignedIn) ?? poorestSight(resource));
  } catch (error) {
    throw withoutDriverText(error);
  }
}

async function rolesAsStored(
  request: Request,
  resource: Resource,
  rows: readonly Row[],
): Promise<(string[] | undefined)[]> {
  const batch = request.remember(
    resource,
    'roles',
    () => new Batch<null, string[]>((ids) => readRoles(request, resource, [...ids.keys()])),
  );
  const texts = rows.map((row) => idText(row._id ?? row.id ?? null));
  const waits: Waits = [];
  for (const text of texts) batch.get(text, null, waits);
  await Promise.all(waits);
  return texts.map((text) => batch.get(text, null, []));
}

async function readRoles(
  request: Request,
  resource: Resource,
  texts: readonly string[],
): Promise<[string, string[]][]> {
  const { policy, store } = request.doorTo(resource);
  const standing = await policy.standing();
  const bound = await policy.bound({ views: ['self'] });
  const held: [string, string[]][] = [];
  for (const $in of inParts(
    texts.flatMap((text) => storedForms(resource, resource.key.type.storage, text)),
  )) {
    const found = await request.budget.inTurn(() =>
      store.findFacts(bound.and({ _id: { $in } }), standing.questions, $in.length),
    );
    for (const facts of found ?? []) held.push([idText(facts.idsAt('_id')[0]), standing.rolesOn(facts)]);
  }
  return held;
}
