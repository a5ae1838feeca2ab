import fc from 'fast-check';
import type { Api, Ask, Exchange } from '../harness/api.js';
import { filter, order, orderByOf, where } from '../random/conditions.js';
import { LIST_RELATIONS, RELATIONS } from '../random/fields.js';
import { VIEWER, idText, withoutNewIds } from '../random/ids.js';
import { essence, isPlain, nestedAt, record, sometimes, valueAt, type Plain } from '../random/plain.js';
import { selections, type Selection } from '../random/selections.js';
import { VIEWS, isLeftOut, type Traits, type View } from '../random/traits.js';
import type { Expected, Found } from './expected.js';

/** Enough for any law. Each takes the members that it has a use for. */
export interface Question {
  law: string;
  view: View;
  pageSize: number;
  /** Chooses among a law's candidates. */
  key: number;
  where?: Plain;
  filter?: Plain;
  order?: string[];
  selection?: Selection;
}

export interface Trial extends Question {
  traits: Traits;
  ask: Ask;
  select: Api['select'];
  expected: Expected;
}

/** Two values that must be equal, or nothing where the law does not apply. */
export type Law = (trial: Trial) => Promise<{ got: unknown; wanted: unknown } | undefined>;

const pick = <T>(candidates: readonly T[], key: number) => candidates[key % candidates.length];
const idsOf = (things: { id: string }[] | null | undefined) => things?.map(({ id }) => id);

const inView = (found: Found[], view: View) =>
  found.filter(({ row }) => view === 'Mixed' || (row.owner === VIEWER) === (view === 'Self'));

/** No page says whether text ids are in the collation's order or in their exact one. */
const hasLooseOrder = (traits: Traits) => traits.ids === 'text' && traits.collation !== undefined;

function sortedById(value: unknown): unknown {
  if (isPlain(value))
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, sortedById(each)]));
  if (!Array.isArray(value)) return value;
  const items = value.map(sortedById) as Plain[];
  return items[0]?.__typename ? items.sort((a, b) => (String(a.id) < String(b.id) ? -1 : 1)) : items;
}

/** Leaves out `justOne` where the first document is not settled. */
function settled(selection: Selection = {}, traits: Traits): Selection {
  const isOpen = hasLooseOrder(traits) || traits.postFind === 'drops';
  const links = selection.links?.filter(({ name }) => !(isOpen && RELATIONS[name]?.justOne));
  return { ...selection, links: links?.map((link) => ({ ...link, ...settled(link, traits) })) };
}

function compared({ value, errors }: Exchange, wanted: unknown, { traits, expected }: Trial) {
  // A drifted value may be an error on its own field. The object around it is then there, with nothing in it.
  const isExcused = errors && expected.all.some(({ row }) => row.drift);
  const level = (side: unknown) => {
    const ordered = withoutNewIds(hasLooseOrder(traits) ? sortedById(side) : side);
    return isExcused ? essence(ordered) : ordered;
  };
  return { got: errors && !isExcused ? errors : level(value), wanted: level(wanted) };
}

const isBadInput = ({ errors }: Exchange) => errors?.[0]?.extensions?.code === 'BAD_USER_INPUT';

/** An order by a path that the middleware's `select()` leaves out may be refused. */
const mayRefuseOrder = ({ traits, order = [] }: Trial, exchange: Exchange) =>
  isBadInput(exchange) && order.some((key) => isLeftOut(traits, key.replace('-', '')));

/** Random conditions are not all valid. A wrong type in a variable is refused by GraphQL, with no path. */
const isRefused = (exchange: Exchange) =>
  isBadInput(exchange) || (exchange.errors && !exchange.errors[0]?.path);

/** Follows pages until `next` gives no more arguments, and compares them with the whole list. */
const walk =
  (
    range: string,
    selection: string,
    next: (trial: Trial, page?: Exchange['value']) => Plain | undefined,
  ): Law =>
  async (trial) => {
    const { ask, view, where } = trial;
    const orderBy = orderByOf(trial.order);
    const whole = await ask(`getFiltered${view}ThingsWhole`, { where, orderBy }, '{ id }');
    if (isRefused(whole)) return undefined;
    const pages: unknown[][] = [];
    let args = next(trial);
    const backwards = args?.last !== undefined;
    // There are fewer things than this, so a walk that goes in circles ends with some of them twice.
    while (args && pages.length < 10) {
      const page = await ask(`get${range}${view}ThingsWhole`, { where, orderBy, ...args }, selection);
      if (mayRefuseOrder(trial, page)) return undefined;
      pages.push(idsOf(page.value?.data ?? page.value?.edges.map(({ node }: Plain) => node)) ?? ['an error']);
      args = page.value && next(trial, page.value);
    }
    const got = [...(backwards ? pages.reverse() : pages).flat(), ...(args ? ['no end'] : [])];
    const wanted = idsOf(whole.value);
    return hasLooseOrder(trial.traits) ? { got: got.sort(), wanted: wanted?.sort() } : { got, wanted };
  };

const cursorWalk = (take: string, from: string, more: string, edge: string) =>
  walk('Cursor', `{ edges { node { id } } pageInfo { ${more} ${edge} } }`, ({ pageSize }, page) =>
    !page || page.pageInfo[more] ? { [take]: pageSize, [from]: page?.pageInfo[edge] } : undefined,
  );

/** Compares the things that a `where` finds with those whose stored values pass a test. */
async function matches({ ask, view, expected }: Trial, where: Plain, holds: (stored: Plain) => boolean) {
  const { value } = await ask(`getFiltered${view}ThingsWhole`, { where }, '{ id }');
  const wanted = inView(expected.all, view).filter((each) => expected.isKept(each) && holds(each.stored));
  return { got: idsOf(value)?.sort(), wanted: idsOf(wanted)?.sort() };
}

/** What holds of every read. A new way to read needs an entry here. */
export const LAWS: Record<string, Law> = {
  async 'A list is what find() and populate() give.'(trial) {
    const { ask, select, view, order, expected, traits } = trial;
    const selection = settled(trial.selection, traits);
    const list = await ask(
      `getFiltered${view}ThingsWhole`,
      { orderBy: orderByOf(order) },
      select(view, selection),
    );
    if (mayRefuseOrder(trial, list)) return undefined;
    const found = inView(await expected.find({}, order), view).filter(expected.isKept);
    const wanted = await Promise.all(found.map((each) => expected.serve(each, selection, view)));
    return compared(list, wanted, trial);
  },

  async 'A read by id is what find() and populate() give.'(trial) {
    const { ask, select, view, key, expected, traits } = trial;
    const found = pick(inView(expected.all, view).filter(expected.isKept), key);
    if (!found) return undefined;
    const selection = settled(trial.selection, traits);
    const answer = await ask(`getId${view}ThingsWhole`, { id: found.id }, select(view, selection));
    return compared(answer, await expected.serve(expected.byId(found), selection, view), trial);
  },

  async 'A count is the length of its list.'({ ask, view, where, filter, traits, expected }) {
    // Counts take in what a hook drops, so then only the count of all is known.
    const drops = traits.postFind === 'drops';
    const conditions = drops ? {} : { where, filter };
    const list = await ask(`getFiltered${view}ThingsWhole`, conditions, '{ id }');
    if (isRefused(list)) return undefined;
    const length = drops ? inView(expected.all, view).length : (list.value?.length ?? 'an error');
    const pagination = { limit: 1, filter: conditions.filter };
    const count = await ask(`getFiltered${view}ThingsCount`, conditions);
    const page = await ask(`getPaginated${view}ThingsWhole`, { ...conditions, pagination }, '{ count }');
    const got = [count.value, page.value?.count];
    if (!conditions.filter)
      got.push(
        (await ask(`getCursor${view}ThingsWhole`, { ...conditions, first: 1 }, '{ totalCount }')).value
          ?.totalCount,
      );
    return { got, wanted: got.map(() => length) };
  },

  async 'A relation’s slice, first document and count agree with its list.'(trial) {
    const { ask, select, view, key, filter, pageSize: limit, traits } = trial;
    const name = pick(
      LIST_RELATIONS.filter((each) => traits.variants || RELATIONS[each]!.ref === 'Thing'),
      key,
    )!;
    if (traits.postFind === 'drops') return undefined;
    const [sort, skip] = [trial.order?.join(), key % 2];
    const links = [
      { name, sort, filter },
      { name, sort, filter, skip, limit },
      { name: `${name}Count`, filter },
      { name },
      { name: `${name}One` },
    ];
    const answer = await ask(`getAll${view}ThingsWhole`, {}, select(view, { links }));
    if (isRefused(answer)) return undefined;
    const things: Record<string, unknown[]>[] = answer.value ?? [{}];
    return {
      got: things.map((each) => [each[`${name}1`], each[`${name}Count2`], each[`${name}One4`]]),
      wanted: things.map(({ [`${name}0`]: list = [], [`${name}3`]: all = [] }) => [
        list.slice(skip, skip + limit),
        list.length,
        all[0] ?? null,
      ]),
    };
  },

  'Cursors forwards give each document once.': cursorWalk('first', 'after', 'hasNextPage', 'endCursor'),
  'Cursors backwards give each document once.': cursorWalk(
    'last',
    'before',
    'hasPreviousPage',
    'startCursor',
  ),
  'Pages give each document once.': walk('Paginated', '{ data { id } pagination { next } }', (trial, page) =>
    !page || page.pagination.next
      ? { pagination: { page: page?.pagination.next ?? 1, limit: trial.pageSize, sort: trial.order?.join() } }
      : undefined,
  ),

  'A value or a list exists when it is stored and not null.'(trial) {
    const path = pick(['n', 's', 'box.n', 'link', 'tags', 'links', 'items'], trial.key)!;
    const exists = trial.pageSize > 1;
    return matches(trial, nestedAt(path, { exists }), (stored) => (valueAt(stored, path) != null) === exists);
  },

  'An id matches exactly, in either stored form.'(trial) {
    const id = idText(`#${trial.key % 8}`, trial.traits);
    const path = pick(['_id', 'link', 'links'] as const, trial.pageSize)!;
    const where = {
      _id: { id: { eq: id } },
      link: { link: { eq: id } },
      links: { links: { some: { eq: id } } },
    };
    return matches(trial, where[path], (stored) => [stored[path]].flat().map(String).includes(id));
  },
};

const [FIRST_LAW] = Object.keys(LAWS) as [string];

export const question = record<Question>({
  // The first law looks at the most, so it is tried the most.
  law: fc.constantFrom(FIRST_LAW, FIRST_LAW, ...Object.keys(LAWS)),
  view: fc.constantFrom(...VIEWS, 'Mixed', 'Mixed'),
  pageSize: fc.constantFrom(1, 2, 3),
  key: fc.nat(839),
  where: sometimes(30, where),
  filter: sometimes(25, filter),
  order: sometimes(70, order),
  selection: selections(2, 0),
});
