import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../config/context.js';
import type { Filter, WriteRequest } from '../../config/options.js';
import { isRecord, type View } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { isSameId } from '../../scalars/plain-value.js';
import { EVERYTHING, NOTHING, allOf, anyOf } from '../conditions.js';
import { isDatabaseError, transientIn } from '../database-errors.js';
import { apiError, notSignedIn } from '../errors.js';
import { castId, idSetOf, isAmong, isExactly, isNotAmong, kindOf, type IdSet } from '../ids.js';
import { viewerIdOf } from './viewer.js';

// Only the types of these two classes are exported, so nothing but the policy can make one.
export type { Bound, Permit };

/** The documents that a read may reach. The store reads nothing without one. It can be narrowed, and never widened. */
class Bound {
  readonly #filter: Filter;

  constructor(filter: Filter) {
    this.#filter = filter;
  }

  get filter(): Filter {
    return this.#filter;
  }

  and(...filters: readonly Filter[]): Bound {
    return new Bound(allOf(this.#filter, ...filters));
  }
}

/** Leave for one write. The store writes nothing without one. */
class Permit {
  readonly #bound: Bound;

  constructor(bound: Bound) {
    this.#bound = bound;
  }

  /** What the stored document must match. */
  get bound(): Bound {
    return this.#bound;
  }

  /** A write returns its document, even one that it has moved out of the writer's reach. */
  resultBound(id: unknown): Bound {
    return new Bound({ _id: isExactly(id) });
  }
}

/** What the policy needs to know of the collection. */
export interface Casting {
  /** Turns a filter of the server's own into stored values. */
  cast(filter: Filter): Filter;
  /** The same for a filter that never changes. */
  castConstant(filter: Filter): Filter;
}

/** What one viewer may see and do in one resource. Every read and write takes its bound from here. */
export class Policy {
  readonly isSignedIn: boolean;
  /** The viewer's id as the owner path stores it, when it can. */
  readonly ownerId: unknown;
  /** The viewer's id in every form in which the owner path may hold it. */
  private readonly ownerIds: IdSet;
  private readonly scopes: Partial<Record<View, Promise<Filter>>> = {};

  constructor(
    private readonly resource: Resource,
    private readonly context: Context,
    private readonly casting: Casting,
  ) {
    const viewerId = viewerIdOf(context);
    this.isSignedIn = viewerId !== undefined;
    const storage = this.isSignedIn ? resource.owner?.storage : undefined;
    this.ownerId = storage && castId(storage, viewerId);
    this.ownerIds = storage ? idSetOf(resource, storage, [viewerId]) : { forms: [], exact: [] };
  }

  /** The documents of a view, for a query that names it. */
  async bound(view: View): Promise<Bound> {
    if (view !== 'mixed' && !this.isSignedIn) throw notSignedIn();
    return new Bound(allOf(this.ownership(view), await this.scope(view)));
  }

  /** A view's filter for a query of the user's own. mongoose casts that, and would refuse an id that does not fit. */
  async filterForMongoose(view: View): Promise<Filter> {
    const { filter } = await this.bound(view);
    if (!this.resource.owner || this.ownerId !== undefined || view === 'mixed') return filter;
    return view === 'self' ? NOTHING : this.scope(view);
  }

  /** The documents that are in at least one of these views. */
  async boundOfAny(views: readonly View[]): Promise<Bound> {
    const isUnscoped = (view: View): boolean => views.includes(view) && !this.resource.settings.scope[view];
    if (isUnscoped('self') && isUnscoped('others')) return new Bound(EVERYTHING);
    const bounds = await Promise.all(views.map((view) => this.bound(view)));
    return new Bound(anyOf(bounds.map(({ filter }) => filter)));
  }

  /** The documents that the viewer may update or delete. */
  async writeBound(): Promise<Bound> {
    const { owner, views, settings } = this.resource;
    // Shared data has no Self view, so its writes keep to the view that they return.
    const view = owner || settings.scope.self ? 'self' : (views[0] ?? 'self');
    return new Bound(allOf(this.ownership('self'), await this.scope(view)));
  }

  /** Those of these views in which the viewer may follow a reference. */
  entitled(views: readonly View[]): View[] {
    const { queries } = this.resource;
    return views.filter(
      (view) =>
        (view === 'mixed' || this.isSignedIn) &&
        (view === 'self' || queries.some((query) => query.view === view && query.part === 'whole')),
    );
  }

  /** Whether a document that is in one of two views must be in the richer one, so that no read need tell. */
  async isAlwaysIn(richer: View, poorer: View): Promise<boolean> {
    if (!this.resource.settings.scope[richer]) return true;
    return isDeepStrictEqual(await this.scope(richer), await this.scope(poorer));
  }

  /** The stored paths that tell whether the viewer owns a document. */
  get ownerPaths(): string[] {
    const { owner } = this.resource;
    return owner && this.isSignedIn ? [owner.path] : [];
  }

  /** Whether the viewer owns a document whose owner path holds this. It says what MongoDB says of `bound('self')`. */
  owns(stored: unknown): boolean {
    const { forms } = this.ownerIds;
    const isViewer = (id: unknown): boolean =>
      id !== undefined &&
      id !== null &&
      forms.some((form) => kindOf(form) === kindOf(id) && isSameId(form, id));
    return Array.isArray(stored) ? stored.some(isViewer) : isViewer(stored);
  }

  /** The view for a document that a user's resolver returned. That resolver has decided that it may be seen. */
  viewByOwnership(ownerIds: readonly unknown[]): View | undefined {
    const isOwned = this.owns(ownerIds);
    return this.resource.views.find(
      (view) => view === 'mixed' || (view === 'self' ? isOwned : this.isSignedIn),
    );
  }

  /** Asks the `authorize` option. The document of an update or a delete was read within `writeBound`. */
  async authorize(request: Omit<WriteRequest, 'resource' | 'context'>): Promise<Permit> {
    const { name, owner, settings } = this.resource;
    const refusal = (): Error => apiError('FORBIDDEN', `You may not ${request.action} this ${name}.`);
    if (owner && settings.roles.get('owner')?.can.includes(request.action) === false) throw refusal();
    let isAllowed: unknown = owner !== undefined;
    try {
      if (settings.authorize)
        isAllowed = await settings.authorize({ ...request, resource: name, context: this.context });
    } catch (error) {
      if (
        isDatabaseError(error) ||
        transientIn(error) ||
        (error as Error | undefined)?.name === 'GraphQLError'
      )
        throw error;
      throw Object.assign(refusal(), { cause: error });
    }
    if (!isAllowed) throw refusal();
    return new Permit(request.action === 'create' ? new Bound(NOTHING) : await this.writeBound());
  }

  private ownership(view: View): Filter {
    const { owner } = this.resource;
    if (!owner || view === 'mixed') return EVERYTHING;
    if (this.ownerIds.forms.length === 0) return view === 'self' ? NOTHING : EVERYTHING;
    return { [owner.path]: (view === 'self' ? isAmong : isNotAmong)(this.ownerIds) };
  }

  private scope(view: View): Filter | Promise<Filter> {
    const scope = this.resource.settings.scope[view];
    if (!scope) return EVERYTHING;
    if (typeof scope !== 'function') return this.casting.castConstant(scope);
    return (this.scopes[view] ??= Promise.resolve(scope(this.context)).then((filter) => {
      if (!isRecord(filter))
        throw new TypeError(
          `scope.${view} of ${this.resource.name} must give a filter. Return {} for no bound.`,
        );
      return this.casting.cast(filter);
    }));
  }
}
