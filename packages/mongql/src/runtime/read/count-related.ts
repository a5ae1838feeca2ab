import { idText } from '../../scalars/plain-value.js';
import type { Tally } from '../store/joins.js';
import { idsIn } from '../store/population.js';
import { keysOf, type Join, type Parents } from './join.js';
import { TargetReader } from './target-reader.js';

/** Documents that hold the same keys. */
interface Group {
  readonly keys: readonly string[];
  readonly count: number;
}

/** How many documents hold any of some keys, and the same with each further key. */
interface Union {
  readonly count: number;
  readonly widened: Map<string, Union>;
}

/** The count of a relation for each parent, in one read. */
export async function countRelated(join: Join, parents: Parents): Promise<Map<string, unknown>> {
  const { request, target, reach } = join;
  const { holding, byParent, areSingle } = keysOf(join, parents);
  const read = async ({ door, bound }: TargetReader): Promise<Tally[]> => {
    const found = await door.store.joins.countEach(
      bound.and(join.filter),
      holding,
      areSingle,
      request.budget.roomForIds(target),
    );
    request.budget.passOver(found.length, target);
    return found;
  };
  const tallies =
    holding.values.length > 0 && reach.views.length > 0 ? await TargetReader.run(join, read) : [];
  const countOf = counter(tallies);
  return new Map(Array.from(byParent, ([parent, keys]) => [parent, countOf(keys)]));
}

/**
 * Counts the documents that hold any of a parent's keys, each once. The commonest keys come first, and what they add
 * up to is kept, so a tag that all parents share is gone through once.
 */
function counter(tallies: readonly Tally[]): (keys: readonly string[]) => number {
  const byKey = new Map<string, Group[]>();
  for (const { values, count } of tallies) {
    const group = { keys: [...new Set(idsIn(values).map(idText))], count };
    for (const key of group.keys) if (!byKey.get(key)?.push(group)) byKey.set(key, [group]);
  }
  const sizeOf = (key: string): number => byKey.get(key)?.length ?? 0;
  const none: Union = { count: 0, widened: new Map() };
  return (keys) => {
    const counted = new Set<string>();
    let union = none;
    for (const key of keys.filter(sizeOf).sort((a, b) => sizeOf(b) - sizeOf(a) || (a < b ? -1 : 1))) {
      let next = union.widened.get(key);
      if (!next) {
        const fresh = byKey.get(key)?.filter((group) => !group.keys.some((each) => counted.has(each))) ?? [];
        next = { count: fresh.reduce((sum, { count }) => sum + count, union.count), widened: new Map() };
        union.widened.set(key, next);
      }
      counted.add(key);
      union = next;
    }
    return union.count;
  };
}
