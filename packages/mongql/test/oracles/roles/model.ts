import { essence, isPlain, valueAt, type Plain } from '../random/plain.js';
import {
  TEAMS,
  inputOf,
  slugOf,
  type Membership,
  type Role,
  type Rules,
  type Sender,
  type Write,
} from './cases.js';

// Who may write what, as the docs have it. It shares no code with the policy, and builds no filter.

/** What no write of a case changes. */
export interface World {
  rules: Rules;
  memberships: Membership[];
}

/** `refused` is the error's code. The server's own write learns what it `found`. */
export interface Outcome {
  refused?: unknown;
  found?: unknown;
}

interface Verdict {
  outcome: Outcome;
  notes: Plain[];
  /** The rule that decided, for the tallies. */
  reason: string;
}

export const NOT_GENERATED = 'There is no such mutation.';

const isDraft = (note: Plain) => note.status === 'draft';
const isNorth = (note: Plain) => valueAt(note, 'box.zone') === 'north';

const WHERES = {
  draft: { paths: ['status'], matches: isDraft },
  north: { paths: ['box.zone'], matches: isNorth },
  draftOrNorth: { paths: ['status', 'box.zone'], matches: (note: Plain) => isDraft(note) || isNorth(note) },
  ownRegion: {
    paths: ['region'],
    matches: (note: Plain, { region }: Sender) => region !== undefined && note.region === region,
  },
};

const listAt = (note: Plain, name: string) => (note[name] ?? []) as Plain[];
const isEverywhere = ({ listedIn, where, through }: Role) => !listedIn && !where && !through;

/** One sender under the rules. */
function rightsOf({ rules, memberships }: World, sender: Sender) {
  const { roles = {}, writers = {}, ownerCan = ['create', 'update', 'delete'] } = rules;
  const names = [...(rules.isShared ? [] : ['owner']), ...Object.keys(roles)];
  const hasBadge = (name: string) => !roles[name]!.when || Boolean(sender.badges?.includes(name));
  const isInTeam = (role: string, team: unknown) =>
    role === 'owner'
      ? TEAMS[team as string] === sender.id
      : memberships.some((each) => each.team === team && each.user === sender.id && each.isActive);
  const isNamedBy = (name: string, note: Plain) => {
    if (name === 'owner') return note.user === sender.id;
    const { listedIn } = roles[name]!;
    const people =
      listedIn === 'editors' ? listAt(note, 'editors') : listAt(note, 'crew').map(({ who }) => who);
    return !listedIn || people.includes(sender.id);
  };
  /** All that a role takes, but for being the owner or in a list. */
  const fits = (name: string, note: Plain) => {
    if (name === 'owner') return true;
    const { where, through } = roles[name]!;
    return (
      hasBadge(name) &&
      (!where || WHERES[where].matches(note, sender)) &&
      (!through || through.some((role) => isInTeam(role, note.team)))
    );
  };
  const deciding = Object.entries(roles).flatMap(([name, { listedIn, where, through }]) => [
    ...(listedIn ? [listedIn.replace('.who', '')] : []),
    ...(through ? ['team'] : []),
    // A function's paths are known only where it gives a filter.
    ...(where && (where !== 'ownRegion' || (hasBadge(name) && sender.region)) ? WHERES[where].paths : []),
  ]);
  const everywhere = Object.keys(roles).filter((name) => isEverywhere(roles[name]!));
  const writersOf = (path: string, action: string) => {
    if (writers[path] || action !== 'update' || !deciding.includes(path)) return writers[path];
    const declared = { crew: writers['crew.who'], 'box.zone': writers.box }[path];
    return declared ?? ['owner', ...everywhere];
  };
  return {
    everywhere,
    fits,
    holds: (name: string, note: Plain) => isNamedBy(name, note) && fits(name, note),
    names,
    can: (name: string, action: string) =>
      ((name === 'owner' ? ownerCan : (roles[name]!.can ?? [])) as string[]).includes(action),
    maySet: (name: string, path: string, action: string) => writersOf(path, action)?.includes(name) ?? true,
  };
}

function pathsIn(input: Plain): string[] {
  return Object.entries(input).flatMap(([name, value]) => [
    name,
    ...[value]
      .flat()
      .flatMap((inner) => (isPlain(inner) ? Object.keys(inner).map((key) => `${name}.${key}`) : [])),
  ]);
}

/** The note after an input, unless that names an item which the note lacks. */
function merged(before: Plain, input: Plain, mayClear: (path: string) => boolean): Plain | undefined {
  const note = { ...before, ...input };
  const box = Object.entries(before.box ?? {});
  if (input.box === null) note.box = Object.fromEntries(box.filter(([key]) => !mayClear(`box.${key}`)));
  else note.box = { ...Object.fromEntries(box), ...(input.box as Plain) };
  for (const name of ['crew', 'items'].filter((each) => input[each])) {
    const items = listAt(input, name).map(({ id, ...values }) => {
      const item = id === undefined ? { _id: 'new' } : listAt(before, name).find(({ _id }) => _id === id);
      return item && { ...item, ...values };
    });
    if (items.includes(undefined)) return undefined;
    note[name] = items;
  }
  return note;
}

/** What a write gives its sender, and leaves stored. */
export function judgeWrite(world: World, notes: Plain[], write: Write): Verdict {
  const { action, id, by } = write;
  const refuse = (refused: string, reason: string) => ({ outcome: { refused }, notes, reason });
  const before =
    action === 'create'
      ? undefined
      : notes.find((note) => (by === 'slug' ? note.slug === slugOf(id) : note._id === id));
  const replacedBy = (...after: Plain[]) => notes.flatMap((note) => (note === before ? after : [note]));
  if (action === 'set')
    return {
      outcome: { found: essence(before) },
      notes: replacedBy({ ...before, ...write.data }),
      reason: 'server',
    };

  const { rules } = world;
  const sender = write.sender!;
  const { names, can, holds, fits, maySet, everywhere } = rightsOf(world, sender);
  // On shared data, `authorize` lets people write with no role.
  const nobody = rules.isShared && rules.authorizes ? ['nobody'] : [];
  if (nobody.length === 0 && !names.some((name) => can(name, action)))
    return refuse(NOT_GENERATED, 'no role can');
  const held = before ? names.filter((name) => holds(name, before)) : names;
  if (action !== 'create' && (!before || before.archived || held.length + nobody.length === 0))
    return refuse('NOT_FOUND', 'no role');

  const input = action === 'delete' ? {} : inputOf(write, rules);
  if (action === 'create' && input.user === null) delete input.user;
  const able = [...held.filter((name) => can(name, action)), ...nobody];
  if (able.length === 0) return refuse('FORBIDDEN', 'action');
  const allowing = able.filter((name) => pathsIn(input).every((path) => maySet(name, path, action)));
  if (allowing.length === 0) return refuse('FORBIDDEN', 'field');
  if (rules.authorizes && before?.title === 'stop') return refuse('FORBIDDEN', 'authorize');
  const reason = allowing.includes('owner') ? 'owner' : 'another role';
  if (action === 'delete') return { outcome: {}, notes: replacedBy(), reason };

  const start = before ?? { _id: 'new', ...(!rules.isShared && { user: sender.id }) };
  const after = merged(start, input, (path) => allowing.some((name) => maySet(name, path, action)));
  if (!after || input.user === null) return refuse('BAD_USER_INPUT', 'input');
  // An update may give a role away by the owner path or a list of people, and in no other way.
  const acting = allowing.filter((name) => name === 'nobody' || (before ? fits : holds)(name, after));
  if (acting.length === 0) return refuse('FORBIDDEN', 'result');
  const joining = names.filter((name) => rules.roles?.[name]?.through && can(name, 'create'));
  const joins = joining.length > 0 && input.team && input.team !== before?.team;
  if (
    joins &&
    !joining.some((name) => holds(name, after)) &&
    !acting.some((name) => everywhere.includes(name))
  )
    return refuse('FORBIDDEN', 'team');
  return { outcome: {}, notes: before ? replacedBy(after) : [...notes, after], reason };
}
