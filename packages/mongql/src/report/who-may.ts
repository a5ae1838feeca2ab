import { inspect } from 'node:util';
import type { Filter } from '../config/options.js';
import { ACTIONS, OWNER, VIEWS, type Action, type View } from '../config/vocabulary.js';
import type { Resource, Role } from '../model/resource.js';
import { hasRoles, isGrantedByAuthorize } from '../model/roles.js';
import { code } from './markdown.js';

const AUDIENCE_OF: Readonly<Record<View, string>> = {
  self: 'owner',
  others: 'signed in',
  mixed: '**anyone**',
};

/** One resource's row in the access report: its name, who reads, who writes, and its scopes. */
export function whoMay(resource: Resource, openMutations: ReadonlySet<string>): string[] {
  const { name, owner } = resource;
  return [
    name,
    owner ? `${code(owner.path)}${owner.isAdded ? ' (added)' : ''}` : 'none',
    whoReads(resource),
    ...ACTIONS.map((action) => whoWrites(resource, action, openMutations)),
    scopesOf(resource),
  ];
}

/** Who holds each role of a resource, as one line. */
export function whoHolds({ roles }: Resource): string {
  return roles
    .filter(({ name }) => name !== OWNER)
    .map((role) => `${role.name} ${conditionsOf(role).join(' and ')}`)
    .join('; ');
}

function conditionsOf({ when, listedIn, where, through }: Role): string[] {
  const conditions = [
    when && 'when a function says so',
    listedIn && `if listed in ${code(listedIn.path)}`,
    where && `where ${describe(where)} matches`,
    through && `as ${through.roles.join(' or ')} of its ${code(through.hop.name)}`,
  ];
  return conditions.filter((condition) => condition !== undefined);
}

function audienceOf(view: View, { roles }: Resource): string {
  return view === 'self' && hasRoles({ roles })
    ? roles.map(({ name }) => name).join(', ')
    : AUDIENCE_OF[view];
}

function whoReads(resource: Resource): string {
  const widest = resource.wholeViews.at(-1);
  const partly = VIEWS.slice(widest ? VIEWS.indexOf(widest) + 1 : 0).flatMap((view) => {
    const parts = new Set(
      resource.queries
        .filter((query) => query.views.includes(view))
        .map(({ part, range }) => (range === 'stats' ? range : part)),
    );
    const what = [
      parts.has('nameAndId') && 'names',
      parts.has('count') && 'counts',
      parts.has('stats') && 'statistics, which show values',
    ].filter(Boolean);
    return what.length > 0 ? `${AUDIENCE_OF[view]} (${what.join(' and ')})` : [];
  });
  return [...(widest ? [audienceOf(widest, resource)] : []), ...partly].join(', ') || 'nobody';
}

function whoWrites(resource: Resource, action: Action, open: ReadonlySet<string>): string {
  const own = resource.mutations.filter(
    (mutation) => mutation.action === action || (mutation.isUpsert && action === 'update'),
  );
  const able = resource.roles.filter(({ can }) => can.includes(action)).map(({ name }) => name);
  // With the generated mutations off, a resolver or a hook can still write through `access()`, if the rules allow it.
  if (own.length === 0)
    return able.length > 0 || isGrantedByAuthorize(resource) ? 'only your code' : 'nobody';
  // Anyone can be the owner of a new document.
  const needsNoRole = isGrantedByAuthorize(resource) || (action === 'create' && able.includes(OWNER));
  const isOpen =
    own.some(({ name }) => open.has(name)) && (needsNoRole || (action === 'create' && !resource.owner));
  const who = isOpen ? AUDIENCE_OF.mixed : needsNoRole ? AUDIENCE_OF.others : able.join(', ');
  return resource.settings.authorize ? `${who}, if \`authorize\` agrees` : who;
}

/** Views with one scope are named together. */
function scopesOf(resource: Resource): string {
  const { views, settings } = resource;
  const viewsByScope = new Map<string, View[]>();
  for (const view of VIEWS.filter((each) => each === 'self' || views.includes(each))) {
    const scope = settings.scope[view];
    if (scope) viewsByScope.set(describe(scope), [...(viewsByScope.get(describe(scope)) ?? []), view]);
  }
  const open = viewsByScope.size > 0 ? views.filter((view) => view !== 'self' && !settings.scope[view]) : [];
  const groups = [...viewsByScope, ...(open.length > 0 ? [['none', open] as const] : [])];
  return groups
    .map(
      ([scope, each]) =>
        `${each.map((view) => audienceOf(view, resource).replaceAll('*', '')).join(', ')}: ${scope}`,
    )
    .join('; ');
}

/** A function's text would differ from one compiler to the next. */
function describe(scope: Filter | ((context: never) => unknown)): string {
  if (typeof scope === 'function') return 'a function';
  return code(
    inspect(scope, {
      depth: null,
      breakLength: Infinity,
      compact: true,
      maxArrayLength: null,
      maxStringLength: null,
    }),
  );
}
