import { OWNER, isRecord } from '../config/vocabulary.js';
import { anyLink, type Link, type Links } from './links.js';
import { pathsIn } from './paths-in.js';
import type { Hop, Resource, Role } from './resource.js';
import { chooserPathOf } from './traverse.js';

/** A role of a resource. */
export type PlacedRole = readonly [resource: Resource, role: Role];

const CYCLIC_HOPS = new WeakMap<Hop, boolean>();
const DECIDING_PATHS = new WeakMap<Resource, readonly string[]>();

/** Whether anyone but an owner can hold a role. */
export function hasRoles({ roles }: Pick<Resource, 'roles'>): boolean {
  return roles.some(({ name }) => name !== OWNER);
}

/** A role with `when` alone: whoever holds it, holds it on every document. */
export function isEverywhere({ listedIn, where, through }: Role): boolean {
  return !listedIn && !where && !through;
}

/**
 * On shared data, `authorize` lets people write who hold no role. Where there are roles, only the schema's own does: a
 * global one that refuses banned people must not open what was meant for admins.
 */
export function isGrantedByAuthorize({
  owner,
  roles,
  settings,
}: Pick<Resource, 'owner' | 'roles' | 'settings'>): boolean {
  return !owner && (roles.length === 0 ? settings.authorize !== undefined : settings.hasOwnAuthorize);
}

/**
 * The stored paths of a resource that decide who holds a role, on it or on a resource whose `through` leads to it. Those
 * of a `where` function are known only once it is called.
 */
export function decidingPathsIn(resource: Resource, links: Links): readonly string[] {
  let paths = DECIDING_PATHS.get(resource);
  if (!paths) {
    const own = resource.roles.flatMap(({ listedIn, where, through }) => [
      ...[listedIn, through?.hop.local].flatMap((each) => each?.path ?? []),
      ...(isRecord(where) ? pathsIn(where) : []),
    ]);
    const incoming = links.resources
      .flatMap(hopsOf)
      .filter((hop) => targetOf(hop, links)?.resource === resource)
      .flatMap(({ foreignPath, match = {} }) => [foreignPath, ...pathsIn(match)]);
    DECIDING_PATHS.set(resource, (paths = [...new Set([...own, ...incoming])]));
  }
  return paths;
}

/** Whether a stored path decides which document's delete takes this one along. */
export function decidesCascade({ deleteRules }: Resource, stored: string): boolean {
  return deleteRules.some(
    (rule) => rule.field.onDelete === 'cascade' && [rule.path, chooserPathOf(rule)].includes(stored),
  );
}

/** Whether the roles behind a hop rest, over any number of hops, on one that follows the same. */
export function leadsBackToItself(hop: Hop, links: Links): boolean {
  const known = CYCLIC_HOPS.get(hop);
  if (known !== undefined) return known;
  const next = (each: Hop): Hop[] => {
    const roles = links.resources
      .flatMap(({ roles }) => roles)
      .filter(({ through }) => through?.hop === each);
    return roles.flatMap((role) => rolesBehind(role, links)).flatMap(([, { through }]) => through?.hop ?? []);
  };
  const found = new Set(next(hop));
  for (const each of found) for (const further of next(each)) found.add(further);
  CYCLIC_HOPS.set(hop, found.has(hop));
  return found.has(hop);
}

function hopsOf({ roles }: Resource): Hop[] {
  return roles.flatMap(({ through }) => through?.hop ?? []);
}

/** A role may rest on a resource that has no view. */
export function targetOf({ model }: Hop, links: Links): Link | undefined {
  return anyLink(model, links);
}

/** The roles at the other end of a role's `through`. */
export function rolesBehind({ through }: Role, links: Links): PlacedRole[] {
  const target = through && targetOf(through.hop, links)?.resource;
  if (!target) return [];
  return target.roles.filter(({ name }) => through.roles.includes(name)).map((role) => [target, role]);
}

/** Every role that one of these rests on, over any number of hops. */
export function rolesUnder(roles: readonly Role[], links: Links): Set<Role> {
  const next = (role: Role): Role[] => rolesBehind(role, links).map(([, behind]) => behind);
  const found = new Set(roles.flatMap(next));
  for (const role of found) for (const behind of next(role)) found.add(behind);
  return found;
}
