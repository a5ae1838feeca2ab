import { essence, isPlain, valueAt, type Plain } from '../random/plain.js';
import {
  TEAMS,
  callOf,
  slugOf,
  type Membership,
  type Role,
  type Rules,
  type Sender,
  type Verb,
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
  /** How many `post` hooks run. */
  hooks: number;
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
  const can = (name: string, action: string) =>
    ((name === 'owner' ? ownerCan : (roles[name]?.can ?? [])) as string[]).includes(action);
  const isOpen = rules.isShared && rules.authorizes;
  const holds = (name: string, note: Plain) => isNamedBy(name, note) && fits(name, note);
  return {
    /** On shared data, `authorize` lets people write with no role. */
    nobody: isOpen ? ['nobody'] : [],
    /** The roles that they hold on some note that there might be. */
    possible: names.filter(
      (name) => name === 'owner' || (hasBadge(name) && (roles[name]!.where !== 'ownRegion' || sender.region)),
    ),
    canRead: (note: Plain) => !note.archived || !names.some((name) => holds(name, note)),
    everywhere,
    fits,
    holds,
    names,
    can,
    maySet: (name: string, path: string, action: string) => {
      const movesCascade = path === 'parent' && action === 'update' && rules.onDelete === 'cascade';
      if (movesCascade && !isOpen) return can(name, 'delete');
      return writersOf(path, action)?.includes(name) ?? true;
    },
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

/** The fields that an edit names. */
function pathsInEdit({ box, editors, items }: Plain = {}): string[] {
  const { add, update } = (items ?? {}) as Plain;
  return pathsIn({
    ...(!!box && { box }),
    ...(!!editors && { editors: [] }),
    ...(!!items && { items: add ?? update }),
  });
}

/** An edit as the input that has the same effect on this note, unless it names an item which the note lacks. */
function inputOfEdit(note: Plain, { box, editors, items }: Plain = {}): Plain | undefined {
  type Changes = Partial<Record<'add' | 'remove' | 'update', unknown[]>>;
  if (box) {
    const sums = Object.entries(box).map(([key, { inc }]) => [
      key,
      Number(valueAt(note, `box.${key}`) ?? 0) + inc,
    ]);
    return { box: Object.fromEntries(sums) };
  }
  const { add = [], remove = [], update = [] } = (editors ?? items ?? {}) as Changes;
  if (editors) {
    const held: unknown[] = listAt(note, 'editors');
    return {
      editors: [...held, ...add.filter((id) => !held.includes(id))].filter((id) => !remove.includes(id)),
    };
  }
  if (!items) return {};
  const ids = listAt(note, 'items').map(({ _id }) => _id);
  const [changed] = update as Plain[];
  if (changed && !ids.includes(changed.id)) return undefined;
  const kept = listAt(note, 'items').filter(({ _id }) => !remove.includes(_id));
  return {
    items: [
      ...kept.map((item) => ({ ...item, ...(item._id === changed?.id && changed), id: undefined })),
      ...add,
    ],
  };
}

/** The notes after a delete of some, and how many were written, unless another one keeps them. */
function afterDelete({ onDelete }: Rules, notes: Plain[], targets: Plain[]) {
  const gone = new Set(targets);
  const holdersOf = ({ _id }: Plain) => notes.filter((note) => note.parent === _id && !gone.has(note));
  if (onDelete === 'cascade') for (const note of gone) for (const holder of holdersOf(note)) gone.add(holder);
  const holders = onDelete ? [...gone].flatMap(holdersOf) : [];
  if (onDelete === 'restrict' && holders.length > 0) return undefined;
  const left = notes.filter((note) => !gone.has(note));
  return {
    notes: left.map((note) => (holders.includes(note) ? { ...note, parent: undefined } : note)),
    hooks: gone.size + holders.length,
  };
}

/** What a write gives its sender, and leaves stored. */
export function judgeWrite(world: World, notes: Plain[], write: Write): Verdict {
  const { action, id, by } = write;
  const refuse = (refused: string, reason: string) => ({ outcome: { refused }, notes, hooks: 0, reason });
  const replacing = (changes: [Plain, Plain][]) =>
    notes.map((note) => changes.find(([before]) => before === note)?.[1] ?? note);
  const { rules } = world;
  const call = callOf(write, rules);
  const isBySlug = by === 'slug' || call.form === 'upsert';
  const named = notes.find((note) => (isBySlug ? note.slug === slugOf(id) : note._id === id));
  if (action === 'set') {
    const after = named ? replacing([[named, { ...named, ...write.data }]]) : notes;
    return { outcome: { found: essence(named) }, notes: after, hooks: 0, reason: 'server' };
  }

  const rights = rightsOf(world, write.sender!);
  const { names, nobody, possible, can, holds, maySet } = rights;
  const verbs = call.form === 'upsert' ? ['create', 'update'] : [action];
  if (nobody.length === 0 && !verbs.every((verb) => names.some((name) => can(name, verb))))
    return refuse(NOT_GENERATED, 'no role can');
  const isFound = named && !named.archived && (nobody.length > 0 || names.some((name) => holds(name, named)));
  const verb = call.form === 'upsert' ? (isFound ? 'update' : 'create') : action;
  let targets = [verb === 'create' ? undefined : named];
  if (call.form?.startsWith('where')) {
    const paths = [...pathsIn(call.data), ...pathsInEdit(call.edit)];
    const able = [...possible.filter((name) => can(name, verb)), ...nobody];
    const allowing = able.filter((name) => paths.every((path) => maySet(name, path, verb)));
    if (allowing.length === 0) return refuse('FORBIDDEN', 'action');
    targets = notes.filter(
      (note) =>
        !note.archived &&
        note.status === call.status &&
        (call.form === 'where' || note._id === id) &&
        allowing.some((name) => name === 'nobody' || holds(name, note)),
    );
  } else if (verb !== 'create' && !isFound) return refuse('NOT_FOUND', 'no role');

  const results = targets.map((before) => judgeOne(rules, rights, { notes, before, verb, write }));
  // Every note's access is checked before the first is changed.
  const refusal =
    results.find(({ reason }) => ['authorize', 'edit'].includes(reason)) ??
    results.find(({ refused }) => refused);
  if (refusal) return refuse(refusal.refused!, refusal.reason);
  const reason = call.form && results.length > 0 ? call.form : (results[0]?.reason ?? 'no match');
  if (verb === 'delete') {
    const after = afterDelete(rules, notes, targets as Plain[]);
    if (!after) return refuse('CONFLICT', 'onDelete');
    return { outcome: {}, ...after, reason: after.hooks > targets.length ? 'onDelete' : reason };
  }
  if (verb === 'update') {
    const after = replacing(results.map((result, index) => [targets[index]!, result.after!]));
    return { outcome: {}, notes: after, hooks: targets.length, reason };
  }
  if (call.form && named) return refuse('CONFLICT', 'upsert');
  const created = { ...results[0]!.after, ...(call.form && { slug: slugOf(id) }) };
  return { outcome: {}, notes: [...notes, created], hooks: 1, reason };
}

/** One note's part in a write. */
function judgeOne(
  rules: Rules,
  { names, nobody, can, canRead, holds, fits, maySet, everywhere }: ReturnType<typeof rightsOf>,
  { notes, before, verb, write }: { notes: Plain[]; before: Plain | undefined; verb: Verb; write: Write },
): { refused?: string; after?: Plain; reason: string } {
  const refuse = (refused: string, reason: string) => ({ refused, reason });
  const { data, edit, status } = callOf(write, rules);
  if (verb === 'create' && data.user === null) delete data.user;
  const held = before ? names.filter((name) => holds(name, before)) : names;
  const able = [...held.filter((name) => can(name, verb)), ...nobody];
  if (able.length === 0) return refuse('FORBIDDEN', 'action');
  const paths = [...pathsIn(data), ...pathsInEdit(edit)];
  const allowing = able.filter((name) => paths.every((path) => maySet(name, path, verb)));
  if (allowing.length === 0) return refuse('FORBIDDEN', 'field');
  const ofEdit = inputOfEdit(before ?? {}, edit);
  if (!ofEdit) return refuse('BAD_USER_INPUT', 'edit');
  if (rules.authorizes && before?.title === 'stop') return refuse('FORBIDDEN', 'authorize');
  if (status && before?.status !== status) return refuse('CONFLICT', 'if');
  const reason = edit ? 'edited' : allowing.includes('owner') ? 'owner' : 'another role';
  if (verb === 'delete') return { reason };

  const start = before ?? { _id: 'new', ...(!rules.isShared && { user: write.sender!.id }) };
  const after = merged(start, { ...data, ...ofEdit }, (path) =>
    allowing.some((name) => maySet(name, path, verb)),
  );
  if (!after || data.user === null) return refuse('BAD_USER_INPUT', 'input');
  const isNewParent = data.parent && ![start.parent, start._id].includes(data.parent);
  if (isNewParent && !notes.some((note) => note._id === data.parent && canRead(note)))
    return refuse('BAD_USER_INPUT', 'input');
  // An update may give a role away by the owner path or a list of people, and in no other way.
  const acting = allowing.filter((name) => name === 'nobody' || (before ? fits : holds)(name, after));
  if (acting.length === 0) return refuse('FORBIDDEN', 'result');
  const joining = names.filter((name) => rules.roles?.[name]?.through && can(name, 'create'));
  const joins = joining.length > 0 && data.team && data.team !== before?.team;
  if (
    joins &&
    !joining.some((name) => holds(name, after)) &&
    !acting.some((name) => everywhere.includes(name))
  )
    return refuse('FORBIDDEN', 'team');
  return { after, reason };
}
