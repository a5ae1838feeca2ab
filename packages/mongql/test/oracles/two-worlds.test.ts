import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { serveThings, type Api, type Ask, type Exchange } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { filter, objectFilter } from './random/conditions.js';
import { THINGS, VIEWER, idText, thingToken, withoutNewIds } from './random/ids.js';
import { listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { content, idOf, rowsWith, storable } from './random/rows.js';
import { guardedTraits, viewsOf, type Traits } from './random/traits.js';
import { DOORS, request, type Request } from './two-worlds/doors.js';
import { ownResolvers } from './two-worlds/own-resolvers.js';
import { viewsOn, worldsOf, type TwinRow } from './two-worlds/sight.js';

interface Case {
  traits: Traits;
  rows: TwinRow[];
  /** With `visitor` nobody is signed in, and with `transactions` the server is a replica set. */
  setting: { visitor?: boolean; transactions?: boolean };
  requests: Request[];
}

const standalone = database('standalone');
const replicaSet = database('replicaSet');

// Counts are cheap, and a leak through a filter takes just the right operator on just the right path.
const probe = record<Pick<Request, 'door' | 'view' | 'key' | 'pageSize' | 'filter'>>({
  door: fc.constant('filteredCount'),
  view: fc.constantFrom('Others', 'Mixed'),
  key: fc.constant(0),
  pageSize: fc.constant(1),
  filter: fc.oneof(filter, objectFilter, objectFilter),
});

// A write that is nothing but a reference, so that no other refusal comes first.
const linking = record<Pick<Request, 'door' | 'view' | 'key' | 'pageSize' | 'aimsAtOwn' | 'data'>>({
  door: fc.constantFrom('create', 'update'),
  view: fc.constant('Self'),
  key: fc.constant(0),
  pageSize: fc.constant(1),
  aimsAtOwn: fc.constant(true),
  data: thingToken.chain((id) => fc.constantFrom<Plain>({ link: id }, { links: [id] })),
});

const cases = record<Case>({
  traits: guardedTraits,
  rows: rowsWith(
    record<Pick<TwinRow, 'twin' | 'vanishes'>>({ twin: sometimes(90, content), vanishes: yes(50) }),
  ),
  setting: record<Case['setting']>({ visitor: yes(20), transactions: yes(30) }),
  requests: fc
    .tuple(listOf(request, 14, 14), listOf(probe, 14, 14), listOf(linking, 2, 2))
    .map((lists) => lists.flat()),
});

const linksOf = (thing: Plain | undefined) => [thing?.link, thing?.links].flat().filter(Boolean).map(String);

/** The ids that things refer to, and did not before. */
function addedLinks(before: Plain[], after: Plain[]) {
  return after.flatMap((thing) => {
    const held = linksOf(before.find(({ _id }) => isDeepStrictEqual(_id, thing._id)));
    return linksOf(thing).filter((id) => !held.includes(id));
  });
}

/** Sends each request to one world, as it was loaded. */
async function visit(api: Api, world: Plain[], { traits, rows, requests }: Case, viewer: string | undefined) {
  const own = rows
    .filter((row) => viewsOn(row, traits, viewer).includes('Self'))
    .map((row) => idOf(row, traits));
  const readable = rows
    .filter((row) => viewsOn(row, traits, viewer).length > 0)
    .map((row) => idOf(row, traits));
  const all = THINGS.map((id) => idOf(rows.find((row) => row.id === id) ?? { id }, traits));
  const outcomes: { exchanges: Exchange[]; harmed: Plain[]; unreadable: string[] }[] = [];
  await api.load(world);
  for (const each of requests) {
    const { writes, enter } = DOORS[each.door]!;
    const exchanges: Exchange[] = [];
    const ask: Ask = async (...call) => {
      const exchange = await api.askAs(viewer)(...call);
      exchanges.push(writes ? withoutNewIds(exchange) : exchange);
      return exchange;
    };
    // A visitor gets little but refusals outside Mixed, so only some of their requests go there.
    const wanted = viewer === undefined && each.key > 1 ? 'Mixed' : each.view;
    const views = viewsOf(traits);
    const view = writes ? 'Self' : views.includes(wanted) ? wanted : views.at(-1)!;
    const candidates = each.aimsAtOwn && own.length > 0 ? own : all;
    const idAt = (offset: number) => candidates[(each.key + offset) % candidates.length]!;
    await enter({
      ...each,
      view,
      ask,
      hasQuery: api.hasQuery,
      ids: [idAt(0), idAt(1)],
      thing: api.select(view, each.selection),
    });

    const after = writes ? await api.read() : world;
    const changed = world.filter((before) => !after.some((now) => isDeepStrictEqual(now, before)));
    outcomes.push({
      exchanges,
      harmed: changed.filter(({ _id }) => !own.includes(String(_id))),
      unreadable: addedLinks(world, after).filter((id) => !readable.includes(id)),
    });
    if (changed.length > 0 || after.length !== world.length) await api.load(world);
  }
  return outcomes;
}

const isEmpty = (value: unknown) => !value || (Array.isArray(value) && value.length === 0);

async function judge(given: Case, tally: Tally): Promise<Finding | undefined> {
  const { traits, requests } = given;
  const viewer = given.setting.visitor && !traits.closed ? undefined : VIEWER;
  const each = { ...given, rows: storable(given.rows, traits) };
  const worlds = worldsOf(each.rows, traits, viewer);
  const server = given.setting.transactions ? replicaSet : standalone;
  const api = await serveThings(server, traits, { options: ownResolvers(viewsOf(traits)) });
  const first = await visit(api, worlds[0], each, viewer);
  const second = await visit(api, worlds[1], each, viewer);
  tally('the worlds differ', !isDeepStrictEqual(...worlds));

  for (const [index, { door }] of requests.entries()) {
    const [one, other] = [first[index]!, second[index]!];
    const answers = ({ exchanges }: typeof one) => exchanges.map(({ value, errors }) => ({ value, errors }));
    const harmed = [...one.harmed, ...other.harmed];
    const evidence = {
      traits,
      setting: given.setting,
      viewer: viewer ? idText(viewer, traits) : 'a visitor',
      'first world': worlds[0],
      'second world': worlds[1],
      requests: one.exchanges.map(({ source, variables }) => ({ source, variables })),
      'first answers': answers(one),
      'second answers': answers(other),
    };
    if (harmed.length > 0)
      return {
        claim: 'A write changed a document that is not the viewer’s.',
        evidence: { ...evidence, harmed },
      };
    const unreadable = [...one.unreadable, ...other.unreadable];
    if (traits.readers && unreadable.length > 0)
      return {
        claim: 'A write added a reference to what the viewer may not read.',
        evidence: { ...evidence, unreadable },
      };
    if (!isDeepStrictEqual(answers(one), answers(other)))
      return { claim: 'The answers differ by what the viewer may not read.', evidence };

    if (one.exchanges.length === 0) continue;
    const { value, errors } = one.exchanges[0]!;
    const answered = !errors && !isEmpty(value?.edges ?? value?.data ?? value);
    tally(DOORS[door]!.writes ? 'a write succeeds' : 'a read finds something', answered);
    if (answered && one.exchanges[0]!.source.includes('0: '))
      tally('a link leads somewhere', /[a-z]\d":\[?\{/.test(JSON.stringify(value)));
  }
  return undefined;
}

it(
  'answers alike from two databases that differ only in what the viewer may not read',
  { timeout: TIMEOUT },
  () =>
    check({
      cases,
      runs: 26,
      judge,
      shares: {
        'the worlds differ': 0.7,
        'a read finds something': 0.25,
        'a link leads somewhere': 0.2,
        'a write succeeds': 0.15,
      },
    }),
);
