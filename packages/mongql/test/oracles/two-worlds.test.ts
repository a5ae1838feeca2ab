import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { serveThings, type Api, type Ask, type Exchange } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { compactWhere, crossing, filter, objectFilter, search, simpleWhere } from './random/conditions.js';
import { THINGS, VIEWER, idText, thingToken, withoutNewIds } from './random/ids.js';
import { listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { ROLES, profile, roleName, type Profile, type RoleName } from './random/roles.js';
import { content, idOf, rowsWith, sharing, storable } from './random/rows.js';
import { statistic } from './random/statistics.js';
import { guardedTraits, roleTraits, viewsOf, type Traits } from './random/traits.js';
import { DOORS, compactRequest, key, request, type Request } from './two-worlds/doors.js';
import { ownResolvers } from './two-worlds/own-resolvers.js';
import { rolesOn, viewsOn, worldsOf, type Scene, type TwinRow } from './two-worlds/sight.js';
import { writeProbe } from './two-worlds/write-doors.js';

interface Case {
  traits: Traits;
  rows: TwinRow[];
  /** With `visitor` nobody is signed in, and with `transactions` the server is a replica set. */
  setting: { visitor?: boolean; transactions?: boolean };
  profile?: Profile;
  requests: Request[];
}

const standalone = database('standalone', { isSearched: true });
const replicaSet = database('replicaSet', { isSearched: true });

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

const twin = record<Pick<TwinRow, 'twin' | 'vanishes'>>({ twin: sometimes(90, content), vanishes: yes(50) });
const setting = record<Case['setting']>({ visitor: yes(20), transactions: yes(30) });

const cases = record<Omit<Case, 'profile'>>({
  traits: guardedTraits,
  rows: rowsWith(twin),
  setting,
  requests: fc
    .tuple(listOf(request, 14, 14), listOf(probe, 14, 14), listOf(linking, 2, 2))
    .map((lists) => lists.flat()),
});

const compactProbe = record<Pick<Request, 'door' | 'view' | 'key' | 'pageSize' | 'where' | 'as' | 'by'>>({
  door: fc.constantFrom('thingsCount', 'thingsCount', 'thingsCount', 'thing'),
  view: fc.constant('Self'),
  key: fc.constant(0),
  pageSize: fc.constant(1),
  where: compactWhere,
  as: sometimes(60, roleName),
  by: key,
});

// Each has one new way in and no more, so that a refusal for another field does not come first.
const summaryProbe = fc
  .oneof(
    record<Pick<Request, 'door' | 'statistic'>>({ door: fc.constant('thingStats'), statistic }),
    record<Pick<Request, 'door' | 'where'>>({
      door: fc.constant('thingsCount'),
      where: crossing(simpleWhere, 1),
    }),
    record<Pick<Request, 'door' | 'search'>>({ door: fc.constant('thingsCount'), search }),
  )
  .map((each): Request => ({ view: 'Self', key: 0, pageSize: 1, ...each }));

const roleCases = record<Case>({
  traits: roleTraits,
  rows: rowsWith(fc.tuple(twin, sharing).map(([one, other]) => ({ ...one, ...other }))),
  setting,
  profile,
  requests: fc
    .tuple(
      listOf(compactRequest, 10, 10),
      listOf(request, 5, 5),
      listOf(compactProbe, 8, 8),
      listOf(writeProbe, 5, 5),
      listOf(summaryProbe, 9, 9),
      listOf(
        probe.map((each): Request => ({ ...each, view: 'Self' })),
        6,
        6,
      ),
      listOf(
        linking.map((each) => ({ ...each, door: each.door === 'create' ? 'thingCreate' : 'thingUpdate' })),
        1,
        1,
      ),
    )
    .map((lists) => lists.flat()),
});

const mayWrite = (role: string) => role === 'owner' || 'can' in ROLES[role as RoleName];

const linksOf = (thing: Plain | undefined) => [thing?.link, thing?.links].flat().filter(Boolean).map(String);

/** The ids that things refer to, and did not before. */
function addedLinks(before: Plain[], after: Plain[]) {
  return after.flatMap((thing) => {
    const held = linksOf(before.find(({ _id }) => isDeepStrictEqual(_id, thing._id)));
    return linksOf(thing).filter((id) => !held.includes(id));
  });
}

/** Sends each request to one world, as it was loaded. */
async function visit(api: Api, world: Plain[], scene: Scene, requests: Request[]) {
  const { traits, rows, viewer } = scene;
  const idsOf = (holds: (row: TwinRow) => boolean) => rows.filter(holds).map((row) => idOf(row, traits));
  const own = idsOf((row) => viewsOn(row, scene).includes('Self'));
  const writable = idsOf((row) => viewsOn(row, scene).includes('Self') && rolesOn(row, scene).some(mayWrite));
  const readable = idsOf((row) => viewsOn(row, scene).length > 0);
  const all = THINGS.map((id) => idOf(rows.find((row) => row.id === id) ?? { id }, traits));
  const outcomes: { exchanges: Exchange[]; harmed: Plain[]; unreadable: string[] }[] = [];
  await api.load(world);
  if (traits.compact) await api.loadViewer();
  for (const each of requests) {
    const { writes, isCompact, enter } = DOORS[each.door]!;
    const exchanges: Exchange[] = [];
    const ask: Ask = async (...call) => {
      const exchange = await api.askAs(viewer, scene.profile)(...call);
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
      as: each.as && (traits.roles?.[each.as as RoleName] ? each.as : 'owner'),
      thing: isCompact ? api.selectCompact('Thing', each.selection) : api.select(view, each.selection),
      user: () => api.selectCompact('User', each.selection),
      figures: () => api.selectStatistic(each.statistic).text,
    });

    const after = writes ? await api.read() : world;
    const changed = world.filter((before) => !after.some((now) => isDeepStrictEqual(now, before)));
    outcomes.push({
      exchanges,
      harmed: changed.filter(({ _id }) => !writable.includes(String(_id))),
      unreadable: addedLinks(world, after).filter((id) => !readable.includes(id)),
    });
    if (changed.length > 0 || after.length !== world.length) await api.load(world);
  }
  return outcomes;
}

const isEmpty = (value: unknown) => !value || (Array.isArray(value) && value.length === 0);

/** A unique path tells that a value is taken, whoever has it. With no transaction, a batch looks for that before it writes. */
const isTaken = ({ errors }: Exchange) => errors?.[0]?.message.endsWith('exists already.');

async function judge(given: Case, tally: Tally): Promise<Finding | undefined> {
  const { traits, requests } = given;
  const viewer = given.setting.visitor && !traits.closed ? undefined : VIEWER;
  const scene = { ...given, viewer, rows: storable(given.rows, traits) };
  const worlds = worldsOf(scene);
  const server = given.setting.transactions ? replicaSet : standalone;
  const api = await serveThings(server, traits, { options: ownResolvers(traits) });
  const first = await visit(api, worlds[0], scene, requests);
  const second = await visit(api, worlds[1], scene, requests);
  tally('the worlds differ', !isDeepStrictEqual(...worlds));

  for (const [index, { door }] of requests.entries()) {
    const [one, other] = [first[index]!, second[index]!];
    const answers = ({ exchanges }: typeof one) => exchanges.map(({ value, errors }) => ({ value, errors }));
    const harmed = [...one.harmed, ...other.harmed];
    const evidence = {
      traits,
      setting: { ...given.setting, ...given.profile },
      viewer: viewer ? idText(viewer, traits) : 'a visitor',
      'first world': worlds[0],
      'second world': worlds[1],
      requests: one.exchanges.map(({ source, variables }) => ({ source, variables })),
      'first answers': answers(one),
      'second answers': answers(other),
    };
    if (harmed.length > 0)
      return {
        claim: 'A write changed a document that the viewer may not write.',
        evidence: { ...evidence, harmed },
      };
    const unreadable = [...one.unreadable, ...other.unreadable];
    if (traits.readers && unreadable.length > 0)
      return {
        claim: 'A write added a reference to what the viewer may not read.',
        evidence: { ...evidence, unreadable },
      };
    if (one.exchanges.some(isTaken) || other.exchanges.some(isTaken)) continue;
    if (!isDeepStrictEqual(answers(one), answers(other)))
      return { claim: 'The answers differ by what the viewer may not read.', evidence };

    if (one.exchanges.length === 0) continue;
    const { value, errors } = one.exchanges[0]!;
    const answered = !errors && !isEmpty(value?.edges ?? value?.nodes ?? value?.data ?? value);
    tally(DOORS[door]!.writes ? 'a write succeeds' : 'a read finds something', answered);
    if (one.exchanges[0]!.variables.where)
      tally('a field may not be used', errors?.[0]?.extensions?.code === 'FORBIDDEN');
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

it('does so under roles, and in the compact style', { timeout: TIMEOUT }, () =>
  check({
    cases: roleCases,
    runs: 12,
    judge,
    shares: {
      'the worlds differ': 0.7,
      'a read finds something': 0.2,
      'a link leads somewhere': 0.15,
      'a write succeeds': 0.1,
      'a field may not be used': 0.05,
    },
  }),
);
