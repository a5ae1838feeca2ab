import fc from 'fast-check';
import { listOf, record, type Plain } from '../random/plain.js';
import {
  memberships,
  mutationOf,
  notes,
  rules,
  takeoverOf,
  type Rules,
  type Verb,
  type Write,
} from '../roles/cases.js';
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

const verbs: Verb[] = ['update', 'update', 'update', 'update', 'delete'];
// A reference that is added while its target is being deleted is not seen, so no race adds one.
const mutationAt = (actions: Verb[], id: string) =>
  mutationOf(actions, [id], 'whereWithId').map(({ data: { parent, ...data } = {}, ...write }): Write => ({
    ...write,
    data,
  }));

const atOneNote = fc.record({
  start: notes.map(([first]): Plain[] => [{ ...first, parent: undefined }]),
  mutations: fc.tuple(listOf(mutationAt(verbs, '#0'), 8, 8), listOf(mutationAt(verbs, '#0'), 8, 8)),
  takeovers: listOf(takeoverOf('#0'), 0, 2),
  schedule: fc.nat(),
});

/** Two upserts of one key that no note has yet. */
const atNoNote = atOneNote.map(({ mutations: [[first], others], schedule }) => {
  const upsert = (write: Write): Write => ({
    ...write,
    sender: first!.sender,
    action: 'update',
    by: 'slug',
    form: 'upsert',
  });
  return {
    start: [],
    mutations: [[upsert(first!)], others.map(upsert)] as [Write[], Write[]],
    takeovers: [],
    schedule,
  };
});

const leavesParent: Write = { action: 'set', id: '#1', data: { parent: '#2' } };

/** One note is deleted while another, which refers to it, is written. */
const atHolder = fc.record({
  start: notes.map(([target, holder]): Plain[] => [
    { ...target, parent: undefined },
    { ...holder, parent: '#0' },
  ]),
  mutations: fc.tuple(listOf(mutationAt(['delete'], '#0'), 8, 8), listOf(mutationAt(verbs, '#1'), 8, 8)),
  // What these two find shows whether the target and its holder went at one moment.
  takeovers: takeoverOf('#0').map((first): Write[] => [first, leavesParent]),
  schedule: fc.nat(),
});

function casesOf(drafts: typeof atOneNote, onDelete: fc.Arbitrary<Rules['onDelete']>) {
  const allRules = fc.tuple(rules, onDelete).map(([each, kind]): Rules => ({ ...each, onDelete: kind }));
  return fc
    .tuple(record<World>({ rules: allRules, memberships }), listOf(drafts, 10, 10))
    .map(([world, all]): RoleCase => {
      const races = all.map(({ start, mutations, takeovers, schedule }) => {
        // A write that does nothing at its first read races with nothing.
        const open = { ...world, rules: { ...world.rules, onDelete: undefined } };
        const allowed = mutations.flatMap(
          (list) => list.find((write) => judgeWrite(open, start, write).hooks > 0) ?? [],
        );
        return { start, writes: [...allowed, ...takeovers], schedule };
      });
      return { ...world, races };
    });
}

export const roleCases = casesOf(
  fc.oneof({ weight: 7, arbitrary: atOneNote }, atNoNote),
  fc.constant(undefined),
);
export const onDeleteCases = casesOf(
  atHolder,
  fc.constantFrom('cascade', 'unset', 'cascade', 'unset', 'restrict'),
);
