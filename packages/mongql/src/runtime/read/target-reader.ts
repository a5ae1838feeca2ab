import type { View } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { withoutDriverText } from '../database-errors.js';
import type { Bound } from '../policy/policy.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import { storedAt } from '../store/documents.js';
import type { Fetch } from '../store/reads.js';
import { inParts } from './in-parts.js';

/** On a row that a reference or a relation loaded: the view in which it is served. */
export const VIEW = Symbol('view');
/** On the same rows: the resource that they belong to. */
export const RESOURCE = Symbol('resource');

/** Reads what a reference or a relation leads to, within what the viewer may see in some views. */
export class TargetReader {
  private constructor(
    readonly request: Request,
    readonly door: Door,
    private readonly views: readonly View[],
    readonly bound: Bound,
  ) {}

  /** Runs `read`, which may send several commands, as one of the request's reads. */
  static async run<Result>(
    request: Request,
    target: Resource,
    views: readonly View[],
    read: (reader: TargetReader) => Promise<Result>,
  ): Promise<Result> {
    try {
      const door = request.doorTo(target);
      const reader = new TargetReader(request, door, views, await door.policy.boundOfAny(views));
      return await request.budget.inTurn(() => read(reader));
    } catch (error) {
      throw withoutDriverText(error);
    }
  }

  get room(): number {
    return this.request.budget.room(this.door.resource);
  }

  fetch(paths: readonly string[] = []): Fetch {
    return this.request.fetchFor(this.door.resource, [...paths, ...this.door.policy.ownerPaths]);
  }

  count(documents: number): void {
    this.request.budget.count('loaded', documents, this.door.resource);
  }

  /** The documents with these stored ids, by the text of their ids. */
  async byIds(ids: readonly unknown[], within: Bound = this.bound): Promise<Map<string, Row>> {
    const byId = new Map<string, Row>();
    for (const $in of inParts(ids)) {
      const { rows, stored } = await this.door.store.find(
        within.and({ _id: { $in } }),
        { limit: this.room },
        this.fetch(),
      );
      this.count(stored.length);
      await this.assignViews(rows);
      for (const row of rows) if (row[VIEW]) byId.set(idText(storedAt(row, '_id')), row);
    }
    return byId;
  }

  /**
   * Marks rows that passed the bound with the richest view that holds each. Ownership mostly settles it; where two
   * views' scopes differ, one more read of ids does.
   */
  async assignViews(rows: readonly Row[]): Promise<void> {
    const { resource, policy } = this.door;
    const [ownerPath] = policy.ownerPaths;
    const owned: Row[] = [];
    const others: Row[] = [];
    for (const row of rows) {
      row[RESOURCE] = resource;
      (ownerPath !== undefined && policy.owns(storedAt(row, ownerPath)) ? owned : others).push(row);
    }
    const allBut = (left: View): View[] => this.views.filter((view) => view !== left);
    await this.assign(owned, allBut('others'));
    await this.assign(others, allBut('self'));
  }

  private async assign(rows: readonly Row[], [richest, next]: readonly View[]): Promise<void> {
    const { resource, policy, store } = this.door;
    if (rows.length === 0 || richest === undefined) return;
    if (next === undefined || (await policy.isAlwaysIn(richest, next))) {
      for (const row of rows) row[VIEW] = richest;
      return;
    }
    const bound = await policy.bound(richest);
    const { budget } = this.request;
    const inRichest = new Set<string>();
    for (const $in of inParts(rows.map((row) => storedAt(row, '_id')))) {
      const ids = await store.findIds(bound.and({ _id: { $in } }), budget.roomForIds(resource));
      budget.passOver(ids.length, resource);
      for (const id of ids) inRichest.add(idText(id));
    }
    for (const row of rows) row[VIEW] = inRichest.has(idText(storedAt(row, '_id'))) ? richest : next;
  }
}
