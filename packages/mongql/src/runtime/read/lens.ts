import type { Filter } from '../../config/options.js';
import type { Face, View } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { guardedShapes, type Clearance, type Sight } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import type { Bound } from '../policy/bound.js';
import { isInSelf, type Reach } from '../policy/reach.js';
import type { Questions } from '../policy/source.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import { storedAt } from '../store/documents.js';
import { factsOf } from '../store/facts.js';
import type { Image } from '../store/image.js';
import { inParts } from './in-parts.js';

type Mark = (row: Row, sight: Sight) => void;

const WITHOUT_ROLES = { others: { view: 'others', roles: [] }, mixed: { view: 'mixed', roles: [] } } as const;

/** The documents in one reach, and how the viewer reads each of them. */
export class Lens {
  private constructor(
    private readonly request: Request,
    readonly door: Door,
    readonly reach: Reach,
    readonly bound: Bound,
    /** On an image: those of the standing's tests that it matches. */
    private readonly matched?: (tests: readonly Filter[]) => Promise<Filter[]>,
  ) {}

  static async open(request: Request, door: Door, reach: Reach): Promise<Lens> {
    return new Lens(request, door, reach, await door.policy.bound(reach));
  }

  /** The same reach in a collection that holds nothing but one image. */
  at(image: Image): Lens {
    const store = this.door.store.at(image);
    return new Lens(this.request, { ...this.door, store }, this.reach, this.bound, (tests) =>
      store.testsMatched(this.bound, tests),
    );
  }

  /** Whether these faces have fields that some readers of a document get and others do not. */
  guards(faces: readonly Face[]): boolean {
    return faces.some((face) => guardedShapes(this.door.resource, face).size > 0);
  }

  /** What a client's conditions may use, where they come in the inputs of these faces. */
  async clearance(faces: readonly Face[]): Promise<Clearance> {
    return { faces, sights: this.guards(faces) ? await this.door.policy.sightsIn(this.reach) : [] };
  }

  /** What `assign` needs of each row. */
  async questions(): Promise<Questions> {
    return (await this.door.policy.standing()).questions;
  }

  /**
   * Gives each row that passed the bound the richest view that holds it. Its roles mostly settle that. Where two views'
   * scopes differ, one more read of ids does.
   */
  async assign(rows: readonly Row[], mark: Mark): Promise<void> {
    const standing = await this.door.policy.standing();
    const matched =
      rows.length > 0 && this.matched ? await this.matched(standing.questions.tests) : undefined;
    const held = new Map<Row, readonly string[]>();
    const groups = { self: [] as Row[], others: [] as Row[], mixed: [] as Row[] };
    for (const row of rows) {
      const roles = standing.rolesOn(factsOf(row, matched));
      if (roles.length > 0) held.set(row, roles);
      groups[roles.length === 0 ? 'others' : isInSelf(this.reach, roles) ? 'self' : 'mixed'].push(row);
    }
    for (const [best, group] of Object.entries(groups)) {
      const [richest, next] = this.reach.views.filter((view) => view === best || view === 'mixed');
      if (group.length === 0 || richest === undefined) continue;
      const inRichest = next && (await this.idsInView(richest, next, group));
      for (const row of group) {
        const view = !inRichest || inRichest.has(idText(storedAt(row, '_id'))) ? richest : next;
        mark(row, view === 'self' ? { view, roles: held.get(row) ?? [] } : WITHOUT_ROLES[view]);
      }
    }
  }

  /** Which of these rows are in the richer view, or nothing when all must be. */
  private async idsInView(
    richer: View,
    poorer: View,
    rows: readonly Row[],
  ): Promise<Set<string> | undefined> {
    const { resource, policy, store } = this.door;
    if (await policy.isAlwaysIn(richer, poorer)) return undefined;
    const bound = await policy.bound({ views: [richer] });
    const { budget } = this.request;
    const found = new Set<string>();
    for (const $in of inParts(rows.map((row) => storedAt(row, '_id')))) {
      const ids = await store.findIds(bound.and({ _id: { $in } }), budget.roomForIds(resource));
      budget.passOver(ids.length, resource);
      for (const id of ids) found.add(idText(id));
    }
    return found;
  }
}
