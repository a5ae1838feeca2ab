import { isDeepStrictEqual } from 'node:util';
import { it } from 'vitest';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { essence, listOf, record, type Plain } from './random/plain.js';
import { serveNotes } from './roles/api.js';
import { NOTES, memberships, mutationOf, notes, rules, type Write } from './roles/cases.js';
import { judgeWrite, type World } from './roles/model.js';

/** Writes that are sent one after another. */
interface Scene {
  start: Plain[];
  writes: Write[];
}

interface Case extends World {
  scenes: Scene[];
}

const server = database('standalone');

const write = mutationOf(
  [...Array<'update'>(10).fill('update'), 'create', 'create', 'create', 'delete', 'delete'],
  NOTES,
);
const scene = record<Scene>({ start: notes, writes: listOf(write, 10, 10) });
const cases = record<Case>({ rules, memberships, scenes: listOf(scene, 3, 3) });

/** The least share of the writes that each rule must decide. */
const SHARES = {
  owner: 0.02,
  'another role': 0.05,
  'no role': 0.04,
  field: 0.04,
  result: 0.002,
  team: 0.001,
  edited: 0.01,
  if: 0.002,
  upsert: 0.01,
  where: 0.01,
  onDelete: 0.004,
};

async function judge({ scenes, ...world }: Case, tally: Tally): Promise<Finding | undefined> {
  const api = await serveNotes(server, world);
  for (const { start, writes } of scenes) {
    await api.load(start);
    let before = start;
    for (const write of writes) {
      const wanted = judgeWrite(world, before, write);
      const outcome = await api.send(write);
      const after = await api.read();
      for (const reason of Object.keys(SHARES)) tally(reason, wanted.reason === reason);
      const evidence = { ...world, before, write, outcome, after, wanted };
      if (!isDeepStrictEqual(outcome, wanted.outcome))
        return { claim: 'The API and the model differ on whether this write is allowed.', evidence };
      if (!isDeepStrictEqual(essence(after), essence(wanted.notes)))
        return { claim: 'The API and the model differ on what this write leaves stored.', evidence };
      before = wanted.notes;
    }
  }
  return undefined;
}

it('allows the writes that a model of the rules does, in both styles', { timeout: TIMEOUT }, () =>
  check({ cases, runs: 22, judge, shares: SHARES }),
);
