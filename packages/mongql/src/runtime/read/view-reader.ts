import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { EVERYTHING } from '../conditions.js';
import { rethrowMasked } from '../database-errors.js';
import { limitExceeded } from '../errors.js';
import { compileConditions, type ClientConditions } from '../filter/client-conditions.js';
import { hasId } from '../ids.js';
import type { Bound } from '../policy/policy.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import type { Fetch, Found } from '../store/reads.js';
import type { Slice } from '../store/store.js';

/** Reads the documents of one view that match a client's conditions. */
export class ViewReader {
  private constructor(
    private readonly request: Request,
    private readonly door: Door,
    private readonly bound: Bound,
  ) {}

  static async open(
    request: Request,
    resource: Resource,
    view: View,
    conditions: ClientConditions,
  ): Promise<ViewReader> {
    const door = request.doorTo(resource);
    const bound = await door.policy.bound(view).catch(rethrowMasked);
    request.budget.enter(resource);
    return new ViewReader(request, door, bound.and(compileConditions(conditions, resource, [view])));
  }

  find(slice: Slice, fetch: Fetch, filter: Filter = EVERYTHING): Promise<Found> {
    const { resource, store } = this.door;
    const bound = this.bound.and(filter);
    return this.request.budget
      .load(resource, (room) => store.find(bound, { ...slice, limit: Math.min(slice.limit, room) }, fetch))
      .catch(rethrowMasked);
  }

  /** Every match, unless there are more than `limits.rows`. */
  async findAll(slice: Pick<Slice, 'order' | 'skip'>, fetch: Fetch): Promise<Row[]> {
    const { rows: most } = this.door.resource.settings.limits;
    const { rows, stored } = await this.find({ ...slice, limit: most + 1 }, fetch);
    if (stored.length <= most) return rows;
    throw limitExceeded(
      `More than ${most} documents match. Narrow the query, or use its Paginated or Cursor range.`,
    );
  }

  findById(text: string, fetch: Fetch): Promise<Row | undefined> {
    const { resource, store } = this.door;
    const bound = this.bound.and(hasId(resource, text));
    return this.request.budget.inTurn(() => store.findOne(bound, fetch)).catch(rethrowMasked);
  }

  count(): Promise<number> {
    return this.request.budget.inTurn(() => this.door.store.count(this.bound)).catch(rethrowMasked);
  }
}
