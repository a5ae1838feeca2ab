import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { EVERYTHING } from '../conditions.js';
import { limitExceeded, rethrowMasked } from '../errors.js';
import { compileConditions, type ClientConditions } from '../filter/client-conditions.js';
import { castId } from '../ids.js';
import type { Bound } from '../policy/policy.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import type { Fetch, Slice } from '../store/store.js';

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

  find(slice: Slice & { readonly filter?: Filter }, fetch: Fetch): Promise<Row[]> {
    const { resource, store } = this.door;
    const bound = this.bound.and(slice.filter ?? EVERYTHING);
    return this.request.budget
      .load(resource, (room) => store.find(bound, { ...slice, limit: Math.min(slice.limit, room) }, fetch))
      .catch(rethrowMasked);
  }

  /** Every match, unless there are more than `limits.rows`. */
  async findAll(slice: Pick<Slice, 'order' | 'skip'>, fetch: Fetch): Promise<Row[]> {
    const { rows: most } = this.door.resource.settings.limits;
    const rows = await this.find({ ...slice, limit: most + 1 }, fetch);
    if (rows.length <= most) return rows;
    throw limitExceeded(
      `More than ${most} documents match. Narrow the query, or use its Paginated or Cursor range.`,
    );
  }

  /** An id that no document can have is answered as a missing one is. */
  async findById(text: string, fetch: Fetch): Promise<Row | undefined> {
    const { resource, store } = this.door;
    const id = castId(resource, text);
    return id === undefined
      ? undefined
      : store.findOne(this.bound.and({ _id: { $eq: id } }), fetch).catch(rethrowMasked);
  }

  count(): Promise<number> {
    return this.door.store.count(this.bound).catch(rethrowMasked);
  }
}
