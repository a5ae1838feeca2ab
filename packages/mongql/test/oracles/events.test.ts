import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { applied } from '../support/subscribe.js';
import { serveThings, type Api } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { compactWhere } from './random/conditions.js';
import { VIEWER, idText } from './random/ids.js';
import { listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { profile, roleName, type Profile, type RoleName } from './random/roles.js';
import { content, documentOf, rowsWith, sharing, storable } from './random/rows.js';
import { selections, type Selection } from './random/selections.js';
import { roleTraits, type Traits } from './random/traits.js';
import { worldsOf, type Scene, type TwinRow } from './two-worlds/sight.js';

interface Watch {
  where?: Plain;
  as?: string;
  selection?: Selection;
}

/** How a row of the first state takes after the row with its id in the second. */
type Step = 'stays' | 'hiddenValues' | 'values' | 'all' | 'goes';

interface Case {
  traits: Traits;
  first: (TwinRow & { step: Step })[];
  second: TwinRow[];
  setting: { visitor?: boolean };
  profile?: Profile;
  watches: Watch[];
}

const replicaSet = database('replicaSet');
const LAST = '#9';

const twin = fc
  .tuple(
    record<Pick<TwinRow, 'twin' | 'vanishes'>>({ twin: sometimes(90, content), vanishes: yes(50) }),
    sharing,
  )
  .map(([one, other]) => ({ ...one, ...other }));
const step = fc.constantFrom<Step>(
  'stays',
  'hiddenValues',
  'hiddenValues',
  'values',
  'values',
  'all',
  'all',
  'goes',
);
const cases = record<Case>({
  // A node is read as one document, and with `findOne` middleware that selects nothing it has more than a list's has.
  traits: roleTraits.map(({ selects, ...traits }) =>
    selects && traits.collation !== 'middleware' ? { ...traits, selects } : traits,
  ),
  first: rowsWith(fc.tuple(twin, step).map(([row, step]) => ({ ...row, step }))),
  second: rowsWith(twin),
  setting: record<Case['setting']>({ visitor: yes(20) }),
  profile,
  watches: listOf(
    record<Watch>({
      where: sometimes(50, compactWhere),
      as: sometimes(25, roleName),
      selection: selections(1, 0, true),
    }),
    6,
    6,
  ),
});

/** A role through another document is judged as it is now, and not as it was. So with one, only values change. */
function laterRows({ first, second, traits }: Case): TwinRow[] {
  const isSettled = traits.roles?.member;
  const kept = first.flatMap((row): TwinRow[] => {
    const other = second.find(({ id }) => id === row.id);
    if (!other || row.step === 'stays') return [row];
    if (row.step === 'hiddenValues') return [{ ...row, twin: other.twin }];
    if (row.step === 'values' || isSettled)
      return [{ ...row, values: other.values, drift: other.drift, twin: other.twin }];
    return row.step === 'all' ? [{ ...other, legacyId: row.legacyId }] : [];
  });
  return isSettled ? kept : [...kept, ...second.filter((row) => !first.some(({ id }) => id === row.id))];
}

/** One transaction, so that every event is served from the state after it. */
async function move({ collection, transaction }: Api, from: Plain[], to: Plain[], last: Plain) {
  const isSame = (one: Plain) => (other: Plain) => isDeepStrictEqual(one._id, other._id);
  const writes = [
    ...from.filter((old) => !to.some(isSame(old))).map(({ _id }) => ({ deleteOne: { filter: { _id } } })),
    ...to.map((now) => ({ replaceOne: { filter: { _id: now._id }, replacement: now, upsert: true } })),
    { insertOne: { document: last } },
  ];
  await transaction((session) => collection.bulkWrite(writes as never, { session }));
}

/** What each subscriber is told of the way from one state to the next, with the lists before and after it. */
async function witness(
  api: Api,
  { traits, viewer, profile }: Scene,
  watches: Watch[],
  [from, to]: [Plain[], Plain[]],
) {
  const lastId = idText(LAST, traits);
  const last = documentOf({ id: LAST, owner: VIEWER, editors: [VIEWER], region: 'north' }, traits);
  const ask = api.askAs(viewer, profile);
  const requests = watches.map(({ where, as, selection }) => ({
    // The last write must reach everyone, or nobody could tell when to stop listening.
    args: {
      where: where && { or: [where, { id: { eq: LAST } }] },
      as: as && (traits.roles?.[as as RoleName] ? as : 'owner'),
    },
    node: api.selectCompact('Thing', selection),
  }));
  const lists = () =>
    Promise.all(
      requests.map(({ args }) => ask('things', { ...args, first: 20 }, `{ nodes ${api.selectOwnFields()} }`)),
    );
  await api.load(from);
  const streams = await Promise.all(
    requests.map(({ args, node }) =>
      api.subscribeAs(viewer, profile, args, `{ kind id node ${api.selectOwnFields()} more: node ${node} }`),
    ),
  );
  try {
    const before = await lists();
    await move(api, from, to, last);
    const after = await lists();
    return await Promise.all(
      streams.map(async (stream, index) => {
        const isTold = after[index]!.value?.nodes.some(({ id }: Plain) => id === lastId);
        const events = isTold ? await stream.until(lastId) : undefined;
        return {
          request: stream.request,
          refusal: stream.errors,
          events,
          before: before[index]!,
          after: after[index]!,
        };
      }),
    );
  } finally {
    await Promise.all(streams.map(({ close }) => close()));
  }
}

async function judge(given: Case, tally: Tally): Promise<Finding | undefined> {
  const { traits, watches } = given;
  const viewer = given.setting.visitor && !traits.closed ? undefined : VIEWER;
  const later = storable(laterRows(given), traits);
  const sceneOf = (rows: TwinRow[]) => ({ traits, viewer, profile: given.profile, rows });
  // A caseless collection would take a new id for the one that it has just lost.
  const rows = storable([...later, ...given.first], traits).map(({ id }) => id);
  const [first, second] = [given.first, later].map((each) =>
    worldsOf(sceneOf(each.filter(({ id }) => rows.includes(id)))),
  );
  const api = await serveThings(replicaSet, traits, { options: { live: true } });
  const seen = [];
  for (const world of [0, 1] as const)
    seen.push(await witness(api, sceneOf([]), watches, [first![world], second![world]]));

  for (const index of watches.keys()) {
    const [one, other] = [seen[0]![index]!, seen[1]![index]!];
    const evidence = {
      traits,
      viewer,
      profile: given.profile,
      'first states': first,
      'second states': second,
      one,
      other,
    };
    // The order of the writes differs where a document is missing from one world.
    const sorted = ({ events = [] }: typeof one) => events.map((event) => JSON.stringify(event)).sort();
    if (!isDeepStrictEqual([one.refusal, sorted(one)], [other.refusal, sorted(other)]))
      return { claim: 'The events differ by what the viewer may not read.', evidence };
    tally('a subscriber is told something', (one.events?.length ?? 0) > 1);
    for (const { events, before, after } of [one, other]) {
      if (!events?.length || before.errors || after.errors || events.some(({ errors }) => errors)) continue;
      const changes = events.map(({ value }) => value);
      if (!isDeepStrictEqual(applied(before.value.nodes, changes), applied(after.value.nodes, [])))
        return { claim: 'The first list with its events is not the second list.', evidence };
      for (const kind of ['ADDED', 'CHANGED', 'REMOVED'])
        tally(
          kind,
          changes.slice(0, -1).some((change) => change.kind === kind),
        );
    }
  }
  return undefined;
}

it('tells a viewer the same in two worlds, and enough to keep a list right', { timeout: TIMEOUT }, () =>
  check({
    cases,
    runs: 10,
    judge,
    shares: { 'a subscriber is told something': 0.3, ADDED: 0.05, CHANGED: 0.3, REMOVED: 0.05 },
  }),
);
