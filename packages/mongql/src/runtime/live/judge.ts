import type { Context } from '../../config/context.js';
import type { Filter } from '../../config/options.js';
import { isRecord, type View } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import type { Resource, RowModel } from '../../model/resource.js';
import { poorestSight } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, NOTHING, allOf } from '../conditions.js';
import { badInput } from '../errors.js';
import { draftConditions, type ClientConditions } from '../filter/client-conditions.js';
import type { Crossing } from '../filter/crossing.js';
import { storedForms } from '../ids.js';
import { ViewReader } from '../read/view-reader.js';
import { Budget } from '../request/budget.js';
import { Request } from '../request/request.js';
import type { Change } from '../store/changes/change-feed.js';
import { unavailable } from '../store/changes/unavailable.js';
import { storedAt } from '../store/documents.js';
import { Image } from '../store/image.js';
import { IDS_ONLY, WHOLE_DOCUMENTS, asking, type Fetch } from '../store/reads.js';
import type { LiveEvent } from './event-queue.js';
import { looksDifferent, type Seen } from './looks-different.js';
import { mayMatch, type MayMatch } from './may-match.js';

/** What one subscriber asked for. */
export interface Interest {
  readonly links: Links;
  readonly resource: Resource;
  readonly views: readonly View[];
  readonly context: Context;
  readonly conditions: Pick<ClientConditions, 'where' | 'as'>;
}

const EMPTY_DOCUMENT = Buffer.of(5, 0, 0, 0, 0);

/** Of other documents, a judge needs to know only which are readable. */
class JudgingRequest extends Request {
  fetchFor(_resource: Resource, paths: readonly string[] = []): Fetch {
    return asking(IDS_ONLY, { paths });
  }
}

/** Says what writes mean to one subscriber, by their roles and scopes as they are now. Each batch gets a new one. */
export class Judge {
  private readonly mayBeRead: MayMatch;

  private constructor(
    private readonly interest: Interest,
    private readonly request: Request,
    private readonly reader: ViewReader,
  ) {
    this.mayBeRead = mayMatch(reader.bound.filter, true);
  }

  static async open(interest: Interest): Promise<Judge> {
    const { links, resource, views, context, conditions } = interest;
    // From the primary, since a secondary may not know yet of a role that was lost.
    const request = new JudgingRequest(links, context, new Budget(), true);
    return new Judge(
      interest,
      request,
      await ViewReader.open(request, resource, { face: 'compact', views }, conditions),
    );
  }

  get model(): RowModel {
    return this.reader.lens.door.store.model;
  }

  /** Names the collection that the context leads to, once its connection is open. */
  get source(): string {
    const { db, collection } = this.model;
    return JSON.stringify([db.getClient().options.hosts.map(String), db.name, collection.collectionName]);
  }

  /** Holds for every document that this subscription can ever be about. It refuses a `where` that is on others. */
  outerFilter(): Filter {
    const { resource, links, conditions } = this.interest;
    const { lens, clearance } = this.reader;
    const draft = draftConditions(conditions, resource, clearance, links);
    for (const crossing of draft.crossings) crossing.values = idsNamedBy(crossing);
    return allOf(lens.door.policy.outerFilter(lens.reach), draft.filter());
  }

  /** Fails now on what would fail for every event, such as a scope that only a stored collection can answer. */
  async tryOnEmptyDocument(): Promise<{ isCollated: boolean }> {
    try {
      await this.reader.at(new Image(this.model, EMPTY_DOCUMENT)).findOne(NOTHING, WHOLE_DOCUMENTS);
    } catch (error) {
      const cause = (error as Error | undefined)?.cause as Error | undefined;
      if (cause?.name !== 'MongoServerError') throw error;
      throw unavailable(
        `MongoDB cannot judge a write to ${this.interest.resource.name} by its scopes, roles and middleware. They cannot use $text, $near or $where here.`,
        cause,
      );
    }
    return { isCollated: await this.reader.lens.door.store.isCollated() };
  }

  async eventOf(change: Change): Promise<LiveEvent | undefined> {
    const [before, after] = await Promise.all([this.see(change.before), this.see(change.after)]);
    const last = after ?? before;
    if (!last) return undefined;
    const id = idText(storedAt(last.row, '_id'));
    if (!after) return { kind: 'REMOVED', id };
    if (before && !(await looksDifferent(this.request, this.interest.resource.shape, [before, after])))
      return undefined;
    return { kind: before ? 'CHANGED' : 'ADDED', id, node: after.row, sight: after.sight };
  }

  private async see(image: Image | undefined): Promise<Seen | undefined> {
    if (!image || !this.mayBeRead(image.values)) return undefined;
    const { resource } = this.interest;
    const reader = this.reader.at(image);
    const row = await reader.findOne(EVERYTHING, WHOLE_DOCUMENTS);
    if (!row) return undefined;
    // What `post('find')` takes out of the list is not watched either.
    if (
      reader.lens.door.store.hasResultMiddleware &&
      (await reader.find({ limit: 1 }, WHOLE_DOCUMENTS)).rows.length === 0
    )
      return undefined;
    return { row, sight: this.request.sightsOn(resource).get(row) ?? poorestSight(resource) };
  }
}

/** A reference's id is the document's own value. Anything else of its target could change with no event. */
function idsNamedBy({ field, link: { resource: target }, where }: Crossing): unknown[] {
  const onId =
    target && isRecord(where) && Object.keys(where).length === 1 ? where[target.key.name] : undefined;
  const [[operator, operand] = [], more] = Object.entries(isRecord(onId) ? onId : {});
  if (!target || field.type.kind === 'relation' || more || (operator !== 'eq' && operator !== 'in'))
    throw badInput(
      `A subscription's "where" covers the document's own fields. Of "${field.name}" it can only name ids, with "eq" or "in", if that is a reference.`,
    );
  return [operand].flat().flatMap((id) => storedForms(target, target.key.type.storage, id));
}
