import fc from 'fast-check';
import type { Ask } from '../harness/api.js';
import { compactWhere, filter, order, orderByOf, search, where } from '../random/conditions.js';
import { THINGS } from '../random/ids.js';
import { record, sometimes, type Plain } from '../random/plain.js';
import { roleName } from '../random/roles.js';
import { selections, type Selection } from '../random/selections.js';
import { statistic, type Statistic } from '../random/statistics.js';
import { VIEWS, type View } from '../random/traits.js';
import { input, number, text } from '../random/values.js';
import { WRITE_DOORS } from './write-doors.js';

/** Enough for any door. Each takes the members that it has a use for. */
export interface Request {
  door: string;
  view: View;
  pageSize: number;
  /** Where a door needs a thing, it takes the one at this position among the candidates. */
  key: number;
  /** The candidates are the viewer's own things, and not all of them. */
  aimsAtOwn?: boolean;
  where?: Plain;
  filter?: Plain;
  order?: string[];
  selection?: Selection;
  data?: Plain;
  as?: string;
  by?: Plain;
  search?: string;
  statistic?: Statistic;
}

/** A request, made ready for one API. */
export interface Visit extends Request {
  ask: Ask;
  hasQuery: (name: string) => boolean;
  /** The selection of a thing, as text. */
  thing: string;
  /** The same of the viewer's own document. */
  user: () => string;
  /** The same of the statistic. */
  figures: () => string;
  ids: [string, string];
}

interface Door {
  readonly writes?: boolean;
  readonly isCompact?: boolean;
  /** How often it is taken, where 1 is the default. */
  readonly weight?: number;
  /** Everything that it asks is compared between the worlds. */
  readonly enter: (visit: Visit) => Promise<unknown>;
}

const conditions = ({ where, filter, search }: Visit) => ({ where, filter, search });
const ordered = (visit: Visit) => ({ ...conditions(visit), orderBy: orderByOf(visit.order) });

const slices = (take: string, from: string, edge: string, field?: string) => async (visit: Visit) => {
  const info = 'pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
  const slice = (cursor?: string) =>
    visit.ask(
      field ?? `getCursor${visit.view}ThingsWhole`,
      { ...ordered(visit), as: visit.as, skip: visit.key % 2, [take]: visit.pageSize, [from]: cursor },
      `{ totalCount ${info} edges { cursor node ${visit.thing} } }`,
    );
  const cursor = (await slice()).value?.pageInfo[edge];
  if (cursor) await slice(cursor);
};

const keyOf = ({ by, ids }: Visit) => by ?? { id: ids[0] };

const COMPACT_DOORS: Record<string, Door> = {
  things: {
    weight: 3,
    enter: (v) => v.ask('things', { ...ordered(v), as: v.as }, `{ nodes ${v.thing} totalCount }`),
  },
  thingsCount: { enter: (v) => v.ask('things', { ...conditions(v), as: v.as }, '{ totalCount }') },
  thingStats: { enter: (v) => v.ask('thingStats', { ...conditions(v), as: v.as }, v.figures()) },
  thingsForwards: { enter: slices('first', 'after', 'endCursor', 'things') },
  thingsBackwards: { enter: slices('last', 'before', 'startCursor', 'things') },
  thing: { weight: 2, enter: (v) => v.ask('thing', { by: keyOf(v) }, v.thing) },
  me: { enter: ({ ask, user }) => ask('me', {}, user()) },
  accessFindFor: { enter: ({ ask, ids, thing }) => ask('held', { id: ids[0] }, thing) },
  ownDocument: { enter: ({ ask, ids, thing }) => ask('copied', { id: ids[0] }, thing) },

  thingCreate: { writes: true, enter: ({ ask, data = {}, thing }) => ask('thingCreate', { data }, thing) },
  thingCreateMany: {
    writes: true,
    enter: ({ ask, data = {}, thing }) => ask('thingCreateMany', { data: [{}, data] }, thing),
  },
  thingUpdate: {
    writes: true,
    weight: 4,
    enter: (v) => v.ask('thingUpdate', { by: keyOf(v), data: v.data ?? {} }, v.thing),
  },
  thingDelete: { writes: true, weight: 2, enter: (v) => v.ask('thingDelete', { by: keyOf(v) }, v.thing) },
  meUpdate: { writes: true, enter: ({ ask, data = {}, user }) => ask('meUpdate', { data }, user()) },
  ...WRITE_DOORS,
};

/** Every way to read or write. A new one needs an entry here, and nothing else. */
export const DOORS: Record<string, Door> = {
  all: { enter: ({ ask, view, thing }) => ask(`getAll${view}ThingsWhole`, {}, thing) },
  allCount: { enter: ({ ask, view }) => ask(`getAll${view}ThingsCount`) },
  filtered: { weight: 2, enter: (v) => v.ask(`getFiltered${v.view}ThingsWhole`, ordered(v), v.thing) },
  filteredCount: { weight: 2, enter: (v) => v.ask(`getFiltered${v.view}ThingsCount`, conditions(v)) },
  byId: { enter: ({ ask, view, ids, thing }) => ask(`getId${view}ThingsWhole`, { id: ids[0] }, thing) },
  paginated: {
    enter: ({ ask, view, where, filter, order, pageSize, key, thing }) =>
      ask(
        `getPaginated${view}ThingsWhole`,
        { where, pagination: { filter, sort: order?.join(), limit: pageSize, page: 1 + (key % 2) } },
        `{ count pagination { page limit pages next prev } data ${thing} }`,
      ),
  },
  names: {
    async enter(visit) {
      // Only the views that have the name field have this part.
      const field = `getFiltered${visit.view}ThingsNameAndId`;
      if (visit.hasQuery(field)) await visit.ask(field, ordered(visit), '{ id name }');
    },
  },
  forwards: { enter: slices('first', 'after', 'endCursor') },
  backwards: { enter: slices('last', 'before', 'startCursor') },
  accessFind: {
    enter: (v) => v.ask(`find${v.view}`, { options: { ...ordered(v), limit: v.pageSize } }, v.thing),
  },
  accessFindById: { enter: ({ ask, view, ids, thing }) => ask(`findById${view}`, { id: ids[0] }, thing) },
  accessCount: { enter: (v) => v.ask(`count${v.view}`, { options: conditions(v) }) },
  accessBound: { enter: ({ ask, view }) => ask(`bounded${view}`) },

  create: { writes: true, enter: ({ ask, data = {}, thing }) => ask('createThing', { data }, thing) },
  createMany: {
    writes: true,
    enter: ({ ask, data = {}, thing }) => ask('createThings', { datas: [{}, data] }, thing),
  },
  update: {
    writes: true,
    enter: (v) => v.ask('updateThing', { data: { ...v.data, id: v.ids[0] } }, v.thing),
  },
  updateMany: {
    writes: true,
    enter: (v) => v.ask('updateThings', { datas: v.ids.map((id) => ({ ...v.data, id })) }, v.thing),
  },
  delete: { writes: true, enter: ({ ask, ids, thing }) => ask('deleteThing', { id: ids[0] }, thing) },
  deleteMany: { writes: true, enter: ({ ask, ids, thing }) => ask('deleteThings', { ids }, thing) },
  accessUpdate: {
    writes: true,
    enter: (v) => v.ask('change', { data: { ...v.data, id: v.ids[0] } }, v.thing),
  },
  accessDelete: { writes: true, enter: ({ ask, ids, thing }) => ask('remove', { id: ids[0] }, thing) },

  ...Object.fromEntries(
    Object.entries(COMPACT_DOORS).map(([name, door]) => [name, { ...door, isCompact: true }]),
  ),
};

const doorName = (isCompact: boolean) =>
  fc.constantFrom(
    ...Object.entries(DOORS).flatMap(([name, door]) =>
      isCompact === Boolean(door.isCompact)
        ? Array<string>((door.weight ?? 1) * (door.writes ? 1 : 2)).fill(name)
        : [],
    ),
  );

const members = {
  door: doorName(false),
  view: fc.constantFrom(...VIEWS, 'Others', 'Mixed'),
  pageSize: fc.constantFrom(1, 2, 3),
  key: fc.nat(THINGS.length - 1),
  aimsAtOwn: sometimes(50, fc.constant(true)),
  where: sometimes(35, where),
  filter: sometimes(45, filter),
  order: sometimes(40, order),
  selection: selections(2, 15),
  data: input,
};

export const request = record<Omit<Request, 'as' | 'by' | 'search' | 'statistic'>>(members);

export const key = fc.oneof(
  record<Plain>({ s: text }),
  record<Plain>({ n_box_s: record<Plain>({ n: number, box_s: text }) }),
);

export const compactRequest = record<Request>({
  ...members,
  door: doorName(true),
  where: sometimes(30, compactWhere),
  filter: fc.constant(undefined),
  order: sometimes(25, order),
  selection: selections(2, 10, true),
  as: sometimes(40, roleName),
  by: sometimes(25, key),
  search: sometimes(15, search),
  statistic,
});
