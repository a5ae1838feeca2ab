import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import type mongoose from 'mongoose';
import { it } from 'vitest';
import { serveThings } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database, type Database } from './harness/database.js';
import { ACTIONS, modelled } from './interleavings/actions.js';
import type { State } from './interleavings/model.js';
import { onDeleteCases, roleCases, type RoleCase } from './interleavings/role-races.js';
import { interleaver } from './interleavings/scheduling.js';
import { hasSerialOrder, stepOfThings, type Sent } from './interleavings/serial-order.js';
import { LINKED, writesOf, type Write } from './interleavings/writes.js';
import { VIEWER, withIds } from './random/ids.js';
import { listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { documentOf } from './random/rows.js';
import { openTraits, type Traits } from './random/traits.js';
import { serveNotes } from './roles/api.js';
import { judgeWrite } from './roles/model.js';

interface Race {
  writes: Write[];
  /** The things lack their objects at the start, so that two writes may both make one. */
  sparse?: boolean;
  /** The seed of the scheduler, which is made anew for each try while a case shrinks. */
  schedule: number;
}

interface Case {
  traits: Traits;
  races: Race[];
}

const standalone = database('standalone');
const replicaSet = database('replicaSet');

const actions = Object.entries(ACTIONS).flatMap(([name, { weight = 1 }]) => Array<string>(weight).fill(name));
const races = (names: string[]) =>
  listOf(record<Race>({ writes: writesOf(names), sparse: yes(25), schedule: fc.nat() }), 12, 12);

const cases = record<Case>({
  // Without the traits that the model would have to copy from mongoose.
  traits: fc
    .tuple(
      openTraits,
      sometimes(40, fc.constant({ 'meta.s': 'immutable' } as const)),
      sometimes(60, fc.constant({ readers: true, closed: 'both' } as const)),
    )
    .map(([{ defaults, selects, postFind, ...traits }, marks, readers]) => ({
      ...traits,
      ...readers,
      ...(marks && { marks }),
    })),
  races: fc.oneof(races(actions), races(actions.filter((name) => !ACTIONS[name]!.needsTransaction))),
});

function startOf({ sparse }: Race, traits: Traits) {
  const pair = { n: 0, s: 'go' };
  const [mine, theirs] = LINKED;
  const objects = sparse ? {} : { box: pair, meta: pair, dict: { a: 0 } };
  const values = { ...pair, ...objects, tags: ['go'], items: [pair, pair], link: theirs, links: [theirs] };
  return [
    ...['#0', '#2'].map((id) => documentOf({ id, owner: VIEWER, values }, traits)),
    documentOf({ id: mine, owner: VIEWER }, traits),
    documentOf({ id: theirs, owner: '@1' }, traits),
  ];
}

const stateOf = (stored: Plain[]): State =>
  Object.fromEntries(stored.map((each) => [String(each._id), modelled(each) as Plain]));

type Pause = ReturnType<typeof interleaver>['pause'];

/** Pauses between a write's read and its save, and logs the post hooks in the write's own transaction. */
function addHooks(schema: mongoose.Schema, server: Database, pause: Pause) {
  for (const verb of ['create', 'update', 'delete']) {
    schema.static(`pre${verb}`, () => pause(`has read, and is in pre${verb}`));
    schema.static(`post${verb}`, async (subject, _info, { dbSession: session }) => {
      await server.log().insertOne({ hook: `post${verb} ${subject.id ?? subject}` }, { session });
    });
  }
  schema.pre(['save', 'deleteOne'], { document: true, query: false }, function (this: mongoose.Document) {
    return pause('goes on to write', { takesLocks: Boolean(this.$session()?.inTransaction()) });
  });
}

async function judge({ traits: given, races }: Case, tally: Tally): Promise<Finding | undefined> {
  const marks = { ...given.marks, 'items.n': 'readOnly' } as const;
  const traits: Traits = { ...given, selfScope: true, softDelete: true, marks };
  // Only a transaction makes a multi mutation one write.
  const hasMulti = races.some(({ writes }) => writes.some(({ action }) => ACTIONS[action]!.needsTransaction));
  const server = hasMulti ? replicaSet : standalone;
  let turns: ReturnType<typeof interleaver>;
  const api = await serveThings(server, traits, {
    change: (schema) => addHooks(schema, server, (...point) => turns.pause(...point)),
  });

  for (const race of races) {
    const { writes } = race;
    const start = startOf(race, traits);
    await Promise.all([api.load(start), server.log().deleteMany({})]);
    turns = interleaver(fc.sample(fc.scheduler(), { seed: race.schedule, numRuns: 1 })[0]!);
    const results = await turns.run(
      writes.map((write) => () => ACTIONS[write.action]!.send(write, traits, api)),
    );
    const sent = results.map((each, index) => ({ ...each, write: writes[index]! }));
    const end = stateOf(await api.read());

    const acknowledged = sent.filter(({ result }) => !result.refused);
    const overtakes = (one: Sent, other: Sent) => other.began < one.ended && one.ended < other.ended;
    tally(
      'a write lands inside another',
      acknowledged.some((one) => sent.some((other) => overtakes(one, other))),
    );
    tally('several writes are acknowledged', acknowledged.length > 1);
    tally('a write is refused', acknowledged.length < sent.length);

    const evidence = {
      traits,
      start: stateOf(start),
      writes: sent.map(({ write, result }) => ({ ...withIds(write, traits), ...result })),
      steps: turns.steps,
      end,
    };
    if (!hasSerialOrder(stateOf(start), sent, end, (state, next) => stepOfThings(state, next, traits)))
      return { claim: 'No serial order of the writes gives these outcomes and this end.', evidence };

    const wanted = acknowledged.flatMap(({ write }) => ACTIONS[write.action]!.hooks(write, traits)).sort();
    const ran = (await server.log().find().toArray()).map(({ hook }) => hook).sort();
    if (!isDeepStrictEqual(ran, wanted))
      return {
        claim: 'Post hooks did not run once for each acknowledged write.',
        evidence: { ...evidence, ran },
      };
  }
  return undefined;
}

it('ends concurrent writes as some serial order of them would', { timeout: TIMEOUT }, () =>
  check({
    cases,
    runs: 12,
    judge,
    shares: {
      'a write lands inside another': 0.35,
      'several writes are acknowledged': 0.5,
      'a write is refused': 0.15,
    },
  }),
);

async function judgeRoles({ races, ...world }: RoleCase, tally: Tally): Promise<Finding | undefined> {
  let turns: ReturnType<typeof interleaver>;
  // Only a transaction makes a delete and its holders' writes one.
  const server = world.rules.onDelete ? replicaSet : standalone;
  const api = await serveNotes(server, world, (schema) =>
    addHooks(schema, server, (...point) => turns.pause(...point)),
  );

  for (const { start, writes, schedule } of races) {
    await Promise.all([api.load(start), server.log().deleteMany({})]);
    turns = interleaver(fc.sample(fc.scheduler(), { seed: schedule, numRuns: 1 })[0]!);
    const results = await turns.run(writes.map((write, turn) => () => api.send(write, turn)));
    const sent = results.map((each, index) => ({ ...each, write: writes[index]! }));
    const end = { notes: await api.read(), hooks: await server.log().countDocuments() };

    const mutations = sent.filter(({ write }) => write.action !== 'set');
    const overtaken = mutations.filter((one) =>
      sent.some(({ ended }) => one.began < ended && ended < one.ended),
    );
    tally(
      'a write is overtaken and lands',
      overtaken.some(({ result }) => !result.refused),
    );
    tally(
      'a write is overtaken and refused',
      overtaken.some(({ result }) => result.refused),
    );

    const evidence = { ...world, start, sent, steps: turns.steps, end };
    const isSerial = hasSerialOrder({ notes: start, hooks: 0 }, sent, end, (state, { write, result }) => {
      const { outcome, notes, hooks } = judgeWrite(world, state.notes, write);
      return isDeepStrictEqual(outcome, result) ? { notes, hooks: state.hooks + hooks } : undefined;
    });
    if (!isSerial)
      return { claim: 'No serial order of the writes gives these outcomes and this end.', evidence };
  }
  return undefined;
}

it('does so under roles, with keys, edits, `if`, upserts and writes by `where`', { timeout: TIMEOUT }, () =>
  check({
    cases: roleCases,
    runs: 10,
    judge: judgeRoles,
    shares: { 'a write is overtaken and lands': 0.15, 'a write is overtaken and refused': 0.04 },
  }),
);

it('does so where a delete takes its holders along', { timeout: TIMEOUT }, () =>
  check({
    cases: onDeleteCases,
    runs: 4,
    judge: judgeRoles,
    shares: { 'a write is overtaken and lands': 0.1 },
  }),
);
