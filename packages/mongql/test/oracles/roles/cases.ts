import fc from 'fast-check';
import { listOf, record, sometimes, yes, type Plain } from '../random/plain.js';

export type Verb = 'create' | 'update' | 'delete';

export interface Role {
  /** It takes a badge of the role's name, in the context. */
  when?: boolean;
  listedIn?: 'editors' | 'crew.who';
  where?: 'draft' | 'north' | 'draftOrNorth' | 'ownRegion';
  /** The roles on the note's team that give it. */
  through?: string[];
  can?: Verb[];
}

/** Who may write a note. All of it may be left out, which is how a case shrinks. */
export interface Rules {
  roles?: Record<string, Role>;
  ownerCan?: Verb[];
  writers?: Record<string, string[] | undefined>;
  /** A note has no owner. */
  isShared?: boolean;
  /** `authorize` refuses to touch a note whose title is "stop". */
  authorizes?: boolean;
  boxIsSubSchema?: boolean;
  /** Of `parent`, a reference to another note. */
  onDelete?: 'restrict' | 'cascade' | 'unset' | undefined;
}

export interface Sender {
  id: string;
  badges?: string[];
  region?: string;
}

export interface Write {
  /** `set` is the server's own write, past the API. */
  action: Verb | 'set';
  id: string;
  sender?: Sender;
  data?: Plain;
  /** Without one it is classic. The compact style names the note and its team by this key. */
  by?: 'id' | 'slug';
  /** The rest is for the compact style, and `callOf` says which write uses what. */
  form?: 'upsert' | 'where' | 'whereWithId';
  edit?: Plain;
  /** The status that `if` or `where` asks for. */
  status?: string;
}

export interface Membership {
  team: string;
  user: string;
  isActive?: boolean;
}

const NAMES = ['first', 'second', 'third'];
const PEOPLE = ['@0', '@1', '@2'];
export const NOTES = ['#0', '#1', '#2'];
/** Each team with its owner. */
export const TEAMS: Record<string, string> = { '#5': '@0', '#6': '@1', '#7': '@2' };

export const slugOf = (id: string) => `slug-${id.slice(1)}`;

const oneOf = fc.constantFrom;
const orNull = (value: fc.Arbitrary<unknown>, freq = 5) => fc.option(value, { freq });
const person = oneOf(...PEOPLE);
const team = oneOf(...Object.keys(TEAMS));
const word = oneOf('go', 'on', 'up', 'by', 'stop');
const number = fc.nat(2);
const status = oneOf('draft', 'draft', 'live');
const place = oneOf('north', 'north', 'south');

const verbs = fc
  .tuple(yes(60), yes(85), yes(50))
  .map((has) => (['create', 'update', 'delete'] as const).filter((_, index) => has[index]));

const role = record<Role>({
  when: yes(25),
  listedIn: sometimes(30, oneOf('editors', 'crew.who')),
  where: sometimes(40, oneOf('draft', 'north', 'draftOrNorth', 'ownRegion')),
  through: sometimes(35, fc.subarray(['owner', 'member'], { minLength: 1 })),
  can: verbs,
}).map((each): Role => (Object.keys(each).length > 1 ? each : { ...each, when: true }));

const GUARDABLE = {
  title: 15,
  status: 50,
  region: 40,
  editors: 40,
  crew: 25,
  'crew.who': 25,
  team: 40,
  box: 15,
  'box.b': 60,
  'box.zone': 50,
  'items.n': 50,
  user: 60,
};

export const rules = yes(25).chain((isShared) => {
  const names = fc.subarray(isShared ? NAMES : ['owner', ...NAMES], { minLength: 1 });
  const writers = Object.entries(GUARDABLE).map(([path, percent]) => [path, sometimes(percent, names)]);
  return record<Rules>({
    roles: record(Object.fromEntries(NAMES.map((name) => [name, role]))),
    ownerCan: sometimes(isShared ? 0 : 30, verbs),
    writers: record(Object.fromEntries(writers.filter(([path]) => !isShared || path !== 'user'))),
    isShared: fc.constant(isShared),
    authorizes: yes(35),
    boxIsSubSchema: yes(50),
    onDelete: sometimes(75, oneOf('restrict', 'cascade', 'cascade', 'unset')),
  });
});

export const memberships = listOf(record<Membership>({ team, user: person, isActive: yes(75) }), 2, 5);

const noteOf = (id: string) =>
  record<Plain>({
    _id: fc.constant(id),
    slug: fc.constant(slugOf(id)),
    title: word,
    status,
    region: sometimes(80, place),
    editors: fc.subarray(PEOPLE),
    crew: fc.subarray(PEOPLE).map((ids) => ids.map((who, index) => ({ _id: `~${index}`, who }))),
    team: sometimes(85, team),
    box: sometimes(90, record<Plain>({ a: number, b: sometimes(85, number), zone: sometimes(85, place) })),
    items: fc.constant(['~0', '~1'].map((_id) => ({ _id, s: 'go', n: 1 }))),
    parent: sometimes(70, oneOf(...NOTES)),
    user: person,
    archived: yes(5),
  });

export const notes = fc.tuple(...NOTES.map(noteOf));

const itemsOf = (members: Record<string, fc.Arbitrary<unknown>>) =>
  fc
    .shuffledSubarray(['~0', '~1', undefined], { maxLength: 2 })
    .chain((ids) => fc.tuple(...ids.map((id) => record<Plain>({ id: fc.constant(id), ...members }))));

const box = record<Plain>({
  a: number,
  b: sometimes(30, orNull(number)),
  zone: sometimes(50, orNull(place)),
});

/** What an input may hold under each name. */
const INPUTS: Record<string, fc.Arbitrary<unknown>> = {
  title: word,
  status: orNull(oneOf('draft', 'live')),
  region: orNull(place),
  editors: orNull(fc.subarray(PEOPLE)),
  crew: itemsOf({ who: sometimes(50, person), job: word }),
  team: orNull(team),
  box: orNull(box, 2),
  items: itemsOf({ s: word, n: sometimes(30, orNull(number)) }),
  user: orNull(person),
  parent: orNull(oneOf(...NOTES)),
};

const someOf = (parts: Record<string, fc.Arbitrary<unknown>>, ...often: string[]) =>
  oneOf(...Object.keys(parts), ...often).chain((name) => parts[name]!.map((value) => ({ [name]: value })));

const part = someOf(INPUTS, 'box', 'box', 'team', 'team', 'status');
const data = fc.tuple(part, sometimes(35, part)).map(([one, other]): Plain => ({ ...other, ...one }));

const inc = record<Plain>({ inc: oneOf(1, 2, -1) });
const itemId = oneOf('~0', '~1');
const one = (item: fc.Arbitrary<unknown>) => listOf(item, 1, 1);

const edit = someOf(
  {
    box: someOf({ a: inc, b: inc }, 'a', 'a'),
    editors: someOf({ add: one(person), remove: one(person) }),
    items: someOf({
      add: one(record<Plain>({ s: word, n: sometimes(30, number) })),
      update: one(record<Plain>({ id: itemId, s: word, n: sometimes(30, number) })),
      remove: one(itemId),
    }),
  },
  'box',
);

const sender = record<Sender>({ id: person, badges: fc.subarray(NAMES), region: sometimes(80, place) });

export const mutationOf = (actions: Verb[], ids: string[], where: Write['form'] = 'where') =>
  record<Write>({
    action: oneOf(...actions),
    id: oneOf(...ids),
    sender,
    data,
    by: sometimes(75, oneOf('id', 'slug', 'slug')),
    form: sometimes(40, oneOf('upsert', where)),
    edit: sometimes(50, edit),
    status: sometimes(40, status),
  });

/** The server changes who holds a role on a note, or its key. */
export const takeoverOf = (id: string) =>
  record<Pick<Write, 'action' | 'id' | 'data'>>({
    action: fc.constant('set'),
    id: fc.constant(id),
    data: fc
      .array(
        someOf({
          editors: fc.constant([]),
          crew: fc.constant([]),
          status: fc.constant('live'),
          region: place,
          box: fc.constant({ a: 1, b: 1, zone: 'south' }),
          title: fc.constant('stop'),
          team,
          user: person,
          slug: fc.constant('moved'),
        }),
        { minLength: 1, maxLength: 3 },
      )
      .map((parts): Plain => Object.assign({}, ...parts)),
  });

/** What a write asks, without what its mutation and the API's input types lack. */
export function callOf({ action, by, form: wanted, status, ...write }: Write, { writers }: Rules) {
  const isPossible = wanted === 'upsert' ? action !== 'delete' : action !== 'create';
  const form = by && isPossible ? wanted : undefined;
  const mayCreate = action === 'create' || form === 'upsert';
  const { user, ...rest } = action === 'delete' ? ({} as Plain) : (write.data ?? {});
  const data: Plain = user !== undefined && writers?.user ? { ...rest, user } : rest;
  for (const name of mayCreate ? ['crew', 'items'] : [])
    if (data[name]) data[name] = (data[name] as Plain[]).map(({ id, ...item }) => item);
  const edit = by && action === 'update' && !mayCreate ? write.edit : undefined;
  for (const name of Object.keys(edit ?? {})) Reflect.deleteProperty(data, name);
  return {
    form,
    data,
    edit,
    status: form?.startsWith('where') ? (status ?? 'draft') : by && !mayCreate ? status : undefined,
  };
}
