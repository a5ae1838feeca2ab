import type { GlobalConfig } from '../config/options.js';
import { INPUTS, OWNER, isRecord, type Input } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Links } from '../model/links.js';
import { pathsIn } from '../model/paths-in.js';
import type { Field, Hop, Resource, Role } from '../model/resource.js';
import { isEverywhere, rolesBehind, rolesUnder, targetOf } from '../model/roles.js';
import { fieldsAlong, fieldsOf, fieldsTowards } from '../model/traverse.js';

/** Checks what only the linked API shows of its roles: where each `through` leads, and that each global role applies. */
export function checkRoles(
  global: GlobalConfig,
  resources: readonly Resource[],
  links: Links,
  reporter: Reporter,
): void {
  for (const resource of resources) {
    for (const role of resource.roles) {
      const fault = role.through && faultOf(role, role.through, links);
      if (fault) reporter.about(resource.name).error(`roles.${role.name}`, fault);
    }
  }
  const paths = (): string[] =>
    resources.flatMap(({ shapes }) => shapes.flatMap(fieldsOf)).map(({ path }) => path);
  for (const [name, config] of Object.entries(global.roles ?? {})) {
    if (name === OWNER || resources.some(({ roles }) => roles.some((role) => role.name === name))) continue;
    const named = [
      config?.listedIn ?? [],
      config?.through ?? [],
      isRecord(config?.where) ? pathsIn(config.where) : [],
    ].flat();
    const missing = named.filter((path) => !resources.some(({ shape }) => fieldsAlong(shape, path)));
    const hint = missing.map((path) => didYouMean(path, paths())).find(Boolean);
    const message = `No resource has the paths of this role (${named.join(', ')}), so nobody holds it.`;
    // Another app of the workspace may serve a resource that has them.
    if (hint) reporter.error(`roles.${name}`, message + hint);
    else if (named.length > 0) reporter.warn(`roles.${name}`, message);
  }
}

function faultOf(role: Role, { hop, roles }: NonNullable<Role['through']>, links: Links): string | undefined {
  const target = targetOf(hop, links)?.resource;
  if (!target)
    return `"${hop.name}" leads to the model "${hop.model}", which is not a resource of this API. Add it.`;
  const known = target.roles.map(({ name }) => name);
  const unknown = roles.find((name) => !known.includes(name));
  if (unknown)
    return `${target.name} has no role "${unknown}".${didYouMean(unknown, known) || ' Define it there.'}`;
  if (!fieldsAlong(target.shape, hop.foreignPath))
    return `${target.name} has no path "${hop.foreignPath}", which is the foreignField of "${hop.name}".`;
  if (rolesUnder([role], links).has(role))
    return 'This role depends on itself. Let its "through" end on a role that does not lead back to it.';
  const open = selfGivenPaths(role, hop, target, links).map((path) => `"${path}"`);
  if (open.length === 0) return undefined;
  return `People could give themselves this role, since they may set ${open.join(' and ')} on a ${target.name} of their own. Declare "writers" on that path of ${target.name}, or take "create" and "update" from its owner with "roles: { owner: { can: [...] } }".`;
}

/** The paths of a relation's target that decide the role, and that anyone may set on a document of their own. */
function selfGivenPaths(role: Role, hop: Hop, target: Resource, links: Links): string[] {
  const behind = rolesBehind(role, links).map(([, each]) => each);
  if (hop.foreignPath === '_id' || behind.every(isEverywhere)) return [];
  // Anyone holds such a role on a document that they make.
  const free = target.roles.filter(
    ({ when, through, where }) => !when && !through && typeof where !== 'function',
  );
  const isSettable = (path: string, input: Input): boolean =>
    target.mutations.some(({ action }) => action === input) &&
    free.some(({ name, can }) => can.includes(input) && (input === 'create' || name === OWNER)) &&
    fieldsTowards(target.shape, path).every((field) => isInInput(field, input)) &&
    fieldsTowards(target.shape, path).length > 0;
  const writersOf = (path: string): readonly string[] | undefined =>
    fieldsTowards(target.shape, path).findLast(({ writers }) => writers)?.writers;
  // Setting such a reference takes a role on the document that it leads to.
  const isJoinGuarded = target.roles.some(
    ({ through, can }) => through?.hop.local.path === hop.foreignPath && can.includes('create'),
  );
  const canJoin = (input: Input): boolean =>
    !isJoinGuarded &&
    isSettable(hop.foreignPath, input) &&
    free.some(({ name }) => writersOf(hop.foreignPath)?.includes(name) ?? true);
  const conditions = [hop.match, ...behind.map(({ where }) => where)].filter(isRecord).flatMap(pathsIn);
  return [...new Set([hop.foreignPath, ...conditions])].filter(
    (path) =>
      !writersOf(path) &&
      (path === hop.foreignPath
        ? INPUTS.some(canJoin)
        : isSettable(path, 'update') || (canJoin('create') && isSettable(path, 'create'))),
  );
}

/** Naming a variant sets the discriminator key of a new document. */
function isInInput({ role, inputs }: Field, input: Input): boolean {
  return role === 'discriminator' ? input === 'create' : role === 'stored' && inputs[input];
}
