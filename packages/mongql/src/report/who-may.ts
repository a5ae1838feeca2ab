import { inspect } from 'node:util';
import type { Scope } from '../config/options.js';
import { ACTIONS, VIEWS, type Action, type View } from '../config/vocabulary.js';
import type { Resource } from '../model/resource.js';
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

/** The views in which a client can reach whole documents, by a query or by a reference. */
export function viewsServed({ views, queries }: Resource): View[] {
  return views.filter(
    (view) => view === 'self' || queries.some((each) => each.view === view && each.part === 'whole'),
  );
}

function whoReads(resource: Resource): string {
  const served = viewsServed(resource);
  const widest = served.at(-1);
  const partly = VIEWS.slice(widest ? VIEWS.indexOf(widest) + 1 : 0).flatMap((view) => {
    const parts = new Set(resource.queries.filter((query) => query.view === view).map(({ part }) => part));
    const what = [parts.has('nameAndId') && 'names', parts.has('count') && 'counts'].filter(Boolean);
    return what.length > 0 ? `${AUDIENCE_OF[view]} (${what.join(' and ')})` : [];
  });
  return [...(widest ? [AUDIENCE_OF[widest]] : []), ...partly].join(', ') || 'nobody';
}

function whoWrites(
  { mutations, owner, settings }: Resource,
  action: Action,
  open: ReadonlySet<string>,
): string {
  const own = mutations.filter((mutation) => mutation.action === action);
  if (own.length === 0) return 'nobody';
  const isOwnersAlone = owner && action !== 'create';
  const who = isOwnersAlone
    ? 'owner'
    : AUDIENCE_OF[own.some(({ name }) => open.has(name)) ? 'mixed' : 'others'];
  return settings.authorize ? `${who}, if \`authorize\` agrees` : who;
}

/** Views with one scope are named together. */
function scopesOf({ views, settings }: Resource): string {
  const viewsByScope = new Map<string, View[]>();
  for (const view of VIEWS.filter((each) => each === 'self' || views.includes(each))) {
    const scope = settings.scope[view];
    if (scope) viewsByScope.set(describe(scope), [...(viewsByScope.get(describe(scope)) ?? []), view]);
  }
  const open = viewsByScope.size > 0 ? views.filter((view) => view !== 'self' && !settings.scope[view]) : [];
  const groups = [...viewsByScope, ...(open.length > 0 ? [['none', open] as const] : [])];
  return groups
    .map(
      ([scope, each]) => `${each.map((view) => AUDIENCE_OF[view].replaceAll('*', '')).join(', ')}: ${scope}`,
    )
    .join('; ');
}

/** A function's text would differ from one compiler to the next. */
function describe(scope: Scope): string {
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
