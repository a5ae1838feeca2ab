import type { Filter } from '../../config/options.js';
import type { Face } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { poorestSight, type Clearance } from '../../model/sight.js';
import { EVERYTHING } from '../conditions.js';
import { rethrowMasked, withoutDriverText } from '../database-errors.js';
import { limitExceeded, notSignedIn } from '../errors.js';
import type { ClientConditions } from '../filter/client-conditions.js';
import { hasId } from '../ids.js';
import { merged } from '../merged.js';
import type { Bound } from '../policy/bound.js';
import { narrowedTo, type Reach } from '../policy/reach.js';
import type { Questions } from '../policy/source.js';
import type { Request } from '../request/request.js';
import type { Image } from '../store/image.js';
import { asking, type Fetch, type Found } from '../store/reads.js';
import type { Slice } from '../store/store.js';
import { Lens } from './lens.js';
import { resolveConditions } from './resolve-conditions.js';
import { searchFilter } from './search.js';

/** What a root field covers, and in whose types. */
export interface Coverage extends Reach {
  readonly face: Face;
}

/** Reads the documents that a root field covers and that match a client's conditions. */
export class ViewReader {
  /** With no `questions`, all rows are served alike. */
  private constructor(
    private readonly request: Request,
    readonly lens: Lens,
    readonly clearance: Clearance,
    readonly bound: Bound,
    private readonly questions: Questions | undefined,
  ) {}

  static async open(
    request: Request,
    resource: Resource,
    { face, views, roles }: Coverage,
    conditions: ClientConditions,
  ): Promise<ViewReader> {
    try {
      const door = request.doorTo(resource);
      if (conditions.as && !door.policy.isSignedIn) throw notSignedIn();
      const reach = narrowedTo({ views: door.policy.queried(views), roles }, conditions.as);
      const lens = await Lens.open(request, door, reach);
      request.budget.enter(resource);
      const isGuarded = lens.guards([face]);
      const clearance = isGuarded ? await lens.clearance([face]) : { faces: [face], sights: [] };
      const search = conditions.search ?? undefined;
      const words = search === undefined ? EVERYTHING : await searchFilter(door, search, clearance);
      const bound = lens.bound.and(words, await resolveConditions(request, resource, conditions, clearance));
      return new ViewReader(request, lens, clearance, bound, isGuarded ? await lens.questions() : undefined);
    } catch (error) {
      throw withoutDriverText(error);
    }
  }

  /** Reads what it would if the collection held nothing but one image. */
  at(image: Image): ViewReader {
    // The reads of an image share a `$facet`, in which MongoDB allows no `testStages`. Its lens asks for each verdict.
    const questions = this.questions && { ...this.questions, tests: [] };
    return new ViewReader(this.request, this.lens.at(image), this.clearance, this.bound, questions);
  }

  find(slice: Slice, fetch: Fetch, position: Filter = EVERYTHING): Promise<Found> {
    const { resource, store } = this.lens.door;
    return this.request.budget
      .load(resource, async (room) => {
        const limit = Math.min(slice.limit, room);
        const found = await store.find(
          this.bound,
          merged(slice, { limit, position }),
          asking(fetch, this.questions),
        );
        if (this.questions) await this.noteSights(found.rows);
        return found;
      })
      .catch(rethrowMasked);
  }

  /** Every match, unless there are more than `limits.rows`. */
  async findAll(slice: Pick<Slice, 'order' | 'skip'>, fetch: Fetch): Promise<Row[]> {
    const { rows: most } = this.lens.door.resource.settings.limits;
    const { rows, stored } = await this.find(merged(slice, { limit: most + 1 }), fetch);
    if (stored.length <= most) return rows;
    throw limitExceeded(
      `More than ${most} documents match. Narrow the query, or use its Paginated or Cursor range.`,
    );
  }

  findOne(filter: Filter, fetch: Fetch): Promise<Row | undefined> {
    return this.request.budget
      .inTurn(async () => {
        const row = await this.lens.door.store.findOne(this.bound.and(filter), asking(fetch, this.questions));
        if (row && this.questions) await this.noteSights([row]);
        return row;
      })
      .catch(rethrowMasked);
  }

  findById(text: string, fetch: Fetch): Promise<Row | undefined> {
    return this.findOne(hasId(this.lens.door.resource, text), fetch);
  }

  count(): Promise<number> {
    return this.request.budget.inTurn(() => this.lens.door.store.count(this.bound)).catch(rethrowMasked);
  }

  private async noteSights(rows: readonly Row[]): Promise<void> {
    const { resource } = this.lens.door;
    const sights = this.request.sightsOn(resource);
    // `post` middleware may have added a row of its own.
    for (const row of rows) sights.set(row, poorestSight(resource));
    await this.lens.assign(rows, (row, sight) => sights.set(row, sight));
  }
}
