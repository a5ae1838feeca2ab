import type { Style } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { withoutDriverText } from '../database-errors.js';
import type { Bound } from '../policy/bound.js';
import type { Reach } from '../policy/reach.js';
import type { Questions } from '../policy/source.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import { storedAt } from '../store/documents.js';
import { asking, type Fetch } from '../store/reads.js';
import { inParts } from './in-parts.js';
import { Lens } from './lens.js';

/** On a row that a reference or a relation loaded: the face in which it is served. */
export const FACE = Symbol('face');
/** On the same rows: the resource that they belong to. */
export const RESOURCE = Symbol('resource');

/** Where a reference or a relation leads, for one viewer. */
export interface Destination {
  readonly request: Request;
  readonly target: Resource;
  readonly reach: Reach;
  readonly style: Style;
}

/** Reads what a reference or a relation leads to, within what the viewer may see. */
export class TargetReader {
  readonly door: Door;
  readonly bound: Bound;

  /** With no `questions`, all rows are served alike. */
  private constructor(
    private readonly destination: Destination,
    private readonly lens: Lens,
    private readonly questions: Questions | undefined,
  ) {
    this.door = lens.door;
    this.bound = lens.bound;
  }

  /** Runs `read`, which may send several commands, as one of the request's reads. */
  static async run<Result>(
    destination: Destination,
    read: (reader: TargetReader) => Promise<Result>,
  ): Promise<Result> {
    const { request, target, reach, style } = destination;
    try {
      const lens = await Lens.open(request, request.doorTo(target), reach);
      const differ = style === 'classic' || lens.guards(['compact']);
      const reader = new TargetReader(destination, lens, differ ? await lens.questions() : undefined);
      return await request.budget.inTurn(() => read(reader));
    } catch (error) {
      throw withoutDriverText(error);
    }
  }

  get room(): number {
    return this.destination.request.budget.room(this.door.resource);
  }

  fetch(paths: readonly string[] = []): Fetch {
    return asking(this.destination.request.fetchFor(this.door.resource, paths), this.questions);
  }

  count(documents: number): void {
    this.destination.request.budget.count('loaded', documents, this.door.resource);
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
      await this.assignFaces(rows);
      for (const row of rows) if (row[FACE]) byId.set(idText(storedAt(row, '_id')), row);
    }
    return byId;
  }

  /** Marks rows that passed the bound with how they are served. A row that gets no face is not served. */
  async assignFaces(rows: readonly Row[]): Promise<void> {
    const { request, target, style } = this.destination;
    for (const row of rows) {
      row[RESOURCE] = target;
      if (!this.questions) row[FACE] = 'compact';
    }
    if (!this.questions) return;
    const sights = this.lens.guards(target.faces) ? request.sightsOn(target) : undefined;
    await this.lens.assign(rows, (row, sight) => {
      row[FACE] = style === 'compact' ? style : sight.view;
      sights?.set(row, sight);
    });
  }
}
