import type { Filter } from '../../config/options.js';
import type { Links } from '../../model/links.js';
import type { Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';
import { fieldsTowards, listDepth } from '../../model/traverse.js';
import { EVERYTHING, ofVariant } from '../conditions.js';
import { limitExceeded } from '../errors.js';
import { draftConditions, type ClientConditions, type Draft } from '../filter/client-conditions.js';
import type { Crossing } from '../filter/crossing.js';
import type { Budget } from '../request/budget.js';
import type { Door } from '../request/door.js';
import { joinable } from './join.js';
import { reachOfRelation } from './link-reach.js';

/** One viewer's ways to the resources, with the budget that their reads count against. */
export interface Reading {
  readonly links: Links;
  readonly budget: Budget;
  doorTo(resource: Resource): Door;
}

const MOST_LEVELS = 4;
/** Each takes a read. */
const MOST_CROSSINGS = 100;

/** A client's conditions as a filter. Each one across a reference takes one read of ids, through its target's own door. */
export function resolveConditions(
  reading: Reading,
  resource: Resource,
  conditions: ClientConditions,
  clearance: Clearance,
): Filter | Promise<Filter> {
  return resolveDraft(reading, draftConditions(conditions, resource, clearance, reading.links));
}

export function resolveDraft(reading: Reading, draft: Draft): Filter | Promise<Filter> {
  if (draft.crossings.length === 0) return draft.filter();
  // All levels are checked before the first is read.
  return new Crossings(reading).check(draft, 1).then((read) => read());
}

class Crossings {
  private count = 0;

  constructor(private readonly reading: Reading) {}

  async check(draft: Draft, level: number): Promise<() => Promise<Filter>> {
    const { crossings } = draft;
    if (crossings.length > 0 && level > MOST_LEVELS)
      throw limitExceeded(`A condition may cross references ${MOST_LEVELS} levels deep at most.`);
    if ((this.count += crossings.length) > MOST_CROSSINGS)
      throw limitExceeded(
        `A condition may cross ${MOST_CROSSINGS} references at most. Join those on one reference with "or" inside it.`,
      );
    const reads: (() => Promise<void>)[] = [];
    for (const crossing of crossings) reads.push(await this.checkOne(crossing, level));
    return async () => {
      await Promise.all(reads.map((read) => read()));
      return draft.filter();
    };
  }

  private async checkOne(crossing: Crossing, level: number): Promise<() => Promise<void>> {
    const { links, budget } = this.reading;
    const { field, link, where } = crossing;
    const target = link.resource;
    if (!target) throw new TypeError(`${link.name} is not linked.`);
    const { policy, store } = this.reading.doorTo(target);
    const relation = field.type.kind === 'relation' ? field.type : undefined;
    const { views, roles } = relation
      ? reachOfRelation(relation, target)
      : { views: target.views, roles: [] };
    const reach = { views: policy.entitled(views), roles };
    const clearance = { faces: ['compact'] as const, sights: await policy.sightsIn(reach) };
    const filter = await this.check(draftConditions({ where }, target, clearance, links), level + 1);
    return async () => {
      if (reach.views.length === 0) return;
      const match = typeof relation?.match === 'object' ? store.castConstant(relation.match) : EVERYTHING;
      const bound = (await policy.bound(reach)).and(ofVariant(link), match, await filter());
      const path = relation?.foreignField ?? '_id';
      const lists = fieldsTowards(target.shape, path).reduce((sum, { type }) => sum + listDepth(type), 0);
      const { related } = target.settings.limits;
      const values = await budget.inTurn(() => store.findValues(bound, path, lists, related));
      if (!values)
        throw limitExceeded(
          `The condition on "${field.name}" matches more than ${related} documents. Narrow it.`,
        );
      budget.passOver(values.length, target);
      crossing.values = relation ? joinable(relation, target, values) : values;
    };
  }
}
