import { OWNER, type Action } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import { pathsIn } from '../../model/paths-in.js';
import type { Field, Resource } from '../../model/resource.js';
import { decidesCascade, decidingPathsIn, isEverywhere, isGrantedByAuthorize } from '../../model/roles.js';
import { fieldsTowards } from '../../model/traverse.js';
import type { Standing } from './standing.js';

/** Tells which roles may set a field, given with its stored path. It gives nothing where all may. */
export type FieldWriters = (field: Field, stored: string) => readonly string[] | undefined;

/**
 * A field's own `writers`. Beyond those, an update of a path that decides a role is for the owner and the roles that hold
 * everywhere. A list or a map is written as a whole, so the rule goes to the outermost one on such a path.
 */
export function fieldWritersOf(
  resource: Resource,
  links: Links,
  { claims }: Standing,
  action: Action,
): FieldWriters {
  const ofFunctions = claims.flatMap(({ where }) => (where ? pathsIn(where) : []));
  const deciding = action === 'update' ? [...decidingPathsIn(resource, links), ...ofFunctions] : [];
  const guards = new Map<string, readonly string[]>();
  for (const path of deciding) {
    const fields = fieldsTowards(resource.shape, path);
    const outermost = fields.findIndex(({ type }) => type.kind !== 'object');
    const keys = (outermost < 0 ? fields : fields.slice(0, outermost + 1)).map(({ key }) => key);
    const writers =
      fields.findLast((field) => field.writers)?.writers ??
      resource.roles.filter((role) => role.name === OWNER || isEverywhere(role)).map(({ name }) => name);
    const stored = keys.join('.');
    guards.set(
      stored,
      writers.filter((name) => guards.get(stored)?.includes(name) ?? true),
    );
  }
  const deleters = resource.roles.filter(({ can }) => can.includes('delete')).map(({ name }) => name);
  return (field, stored) => {
    const writers = field.writers ?? guards.get(stored);
    // Pointing a cascade at a document of one's own, and deleting that, would delete this one.
    if (action !== 'update' || !decidesCascade(resource, stored) || isGrantedByAuthorize(resource))
      return writers;
    return deleters.filter((name) => writers?.includes(name) ?? true);
  };
}

/** Those of some fields that a role, or someone with none, may not set. */
export function barredFor<Named extends { readonly field: Field; readonly stored: string }>(
  role: string | undefined,
  named: readonly Named[],
  writers: FieldWriters,
): Named[] {
  return named.filter(({ field, stored }) => writers(field, stored)?.some((name) => name === role) === false);
}
