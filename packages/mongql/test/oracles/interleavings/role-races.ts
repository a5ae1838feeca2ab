import fc from 'fast-check';
import { listOf, record, type Plain } from '../random/plain.js';
import { memberships, mutationOf, notes, rules, takeoverOf, type Write } from '../roles/cases.js';
import { judgeWrite, type World } from '../roles/model.js';

interface RoleRace {
  start: Plain[];
  writes: Write[];
  schedule: number;
}

/** No race changes a membership: a hop is read before the write, and is no part of its filter. */
export interface RoleCase extends World {
  races: RoleRace[];
}

const mutation = mutationOf(['update', 'update', 'update', 'update', 'delete'], ['#0']);

const drafts = fc.record({
  start: notes.map(([first]) => [first!]),
  mutations: listOf(mutation, 12, 12),
  takeovers: listOf(takeoverOf('#0'), 1, 2),
  schedule: fc.nat(),
});

export const roleCases = fc
  .tuple(record<World>({ rules, memberships }), listOf(drafts, 10, 10))
  .map(([world, all]): RoleCase => {
    const races = all.map(({ start, mutations, takeovers, schedule }) => {
      // A write that is refused at its first read races with nothing.
      const allowed = mutations.filter((write) => !judgeWrite(world, start, write).outcome.refused);
      return { start, writes: [...allowed.slice(0, 2), ...takeovers], schedule };
    });
    return { ...world, races };
  });
