import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { limitExceeded, rethrowMasked } from '../errors.js';
import { compileConditions, type ClientConditions } from '../filter/client-conditions.js';
import { allOf } from '../filter/conditions.js';
import type { Request } from '../request.js';
import type { Rules } from '../rules.js';
import type { Fetch, Slice } from '../store.js';
import { castId } from './references.js';

/** Reads the documents of one view that match a client's conditions. */
export class ViewReader {
  private constructor(
    private readonly request: Request,
    private readonly rules: Rules,
    private readonly filter: Filter,
  ) {}

  static async open(
    request: Request,
    resource: Resource,
    view: View,
    conditions: ClientConditions,
  ): Promise<ViewReader> {
    const rules = request.rulesFor(resource);
    const bound = await rules.bound(view).catch(rethrowMasked);
    request.budget.enter(resource);
    return new ViewReader(request, rules, allOf(bound, compileConditions(conditions, resource, [view])));
  }

  find(slice: Omit<Slice, 'filter'> & Partial<Slice>, fetch: Fetch): Promise<Row[]> {
    const { resource, store } = this.rules;
    const filter = slice.filter ? allOf(this.filter, slice.filter) : this.filter;
    return this.request.budget
      .load(resource, (room) => store.find({ ...slice, filter, limit: Math.min(slice.limit, room) }, fetch))
      .catch(rethrowMasked);
  }

  /** Every match, unless there are more than `limits.rows`. */
  async findAll(slice: Pick<Slice, 'order' | 'skip'>, fetch: Fetch): Promise<Row[]> {
    const { rows: most } = this.rules.resource.settings.limits;
    const rows = await this.find({ ...slice, limit: most + 1 }, fetch);
    if (rows.length <= most) return rows;
    throw limitExceeded(
      `More than ${most} documents match. Narrow the query, or use its Paginated or Cursor range.`,
    );
  }

  /** An id that no document can have is answered as a missing one is. */
  async findById(text: string, fetch: Fetch): Promise<Row | undefined> {
    const { resource, store } = this.rules;
    const id = castId(resource, text);
    return id === undefined
      ? undefined
      : store.findOne(allOf({ _id: { $eq: id } }, this.filter), fetch).catch(rethrowMasked);
  }

  count(): Promise<number> {
    return this.rules.store.count(this.filter).catch(rethrowMasked);
  }
}
