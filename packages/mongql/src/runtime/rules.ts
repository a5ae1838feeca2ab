import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../config/context.js';
import type { Filter, WriteRequest } from '../config/options.js';
import { isRecord, type View } from '../config/vocabulary.js';
import { idsIn, storedAt } from '../model/documents.js';
import type { Resource, Row } from '../model/resource.js';
import { idText, isSameId, plainValue } from '../scalars/plain-value.js';
import { apiError, isDatabaseError, notSignedIn } from './errors.js';
import { EVERYTHING, NOTHING, allOf, anyOf, literalPattern } from './filter/conditions.js';
import { modelFor } from './models.js';
import { Store } from './store.js';
import { copyOf } from './write/stored-input.js';

/** The view in which a row that a reference or a relation loaded is served. */
export const VIEW = Symbol('view');

/** Scopes that are no functions, cast once for each model. */
const CAST_SCOPES = new WeakMap<object, Map<Filter, Filter>>();

export function viewerIdOf(context: Context): unknown {
  const id = context.user?._id ?? context.user?.id ?? undefined;
  return id === '' ? undefined : plainValue(id);
}

/** What one viewer may see and do in one resource. Every read and write takes its bounds from here. */
export class Rules {
  readonly store: Store;
  readonly isSignedIn: boolean;
  /** The viewer's id as the owner path stores it, when it can. */
  readonly ownerId: unknown;
  private readonly scopes: Partial<Record<View, Promise<Filter>>> = {};

  constructor(
    readonly resource: Resource,
    readonly context: Context,
  ) {
    const viewerId = viewerIdOf(context);
    this.store = new Store(modelFor(resource, context), resource, context.dbSession);
    this.isSignedIn = viewerId !== undefined;
    try {
      this.ownerId = this.isSignedIn ? resource.owner?.storage.castForQuery(viewerId) : undefined;
    } catch {
      // An id of another type owns nothing here.
    }
  }

  /** The documents of a view, for a query that names it. */
  async bound(view: View): Promise<Filter> {
    if (view !== 'mixed' && !this.isSignedIn) throw notSignedIn();
    return allOf(this.ownership(view), await this.scope(view));
  }

  /** The documents that the viewer may update or delete. */
  async writeBound(): Promise<Filter> {
    const { owner, views, settings } = this.resource;
    // Shared data has no Self view, so its writes keep to the view that they return.
    const view = owner || settings.scope.self ? 'self' : (views[0] ?? 'self');
    return allOf(this.ownership('self'), await this.scope(view));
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

  /** The documents that are in at least one of these views. */
  async boundOfAny(views: readonly View[]): Promise<Filter> {
    const isUnscoped = (view: View): boolean => views.includes(view) && !this.resource.settings.scope[view];
    if (isUnscoped('self') && isUnscoped('others')) return EVERYTHING;
    return anyOf(await Promise.all(views.map((view) => this.bound(view))));
  }

  /**
   * Marks rows that passed `boundOfAny(views)` with the richest view that holds each. Ownership mostly settles it;
   * where two views' scopes differ, one more read of ids does.
   */
  async assignViews(rows: readonly Row[], views: readonly View[]): Promise<void> {
    const owned: Row[] = [];
    const others: Row[] = [];
    for (const row of rows) (this.isOwned(row) ? owned : others).push(row);
    await this.assign(
      owned,
      views.filter((view) => view !== 'others'),
    );
    await this.assign(
      others,
      views.filter((view) => view !== 'self'),
    );
  }

  /** The stored paths that `assignViews` reads. */
  get viewPaths(): string[] {
    const { owner } = this.resource;
    return owner && this.ownerId !== undefined ? [owner.path] : [];
  }

  /** The view for a document that a user's resolver returned. That resolver has decided that it may be seen. */
  viewByOwnership(row: Row): View | undefined {
    const isOwn = this.isOwned(row);
    return this.resource.views.find(
      (view) => view === 'mixed' || (view === 'self' ? isOwn : this.isSignedIn),
    );
  }

  async authorize(request: Omit<WriteRequest, 'resource' | 'context'>): Promise<void> {
    const { name, owner, settings } = this.resource;
    const refusal = (): Error => apiError('FORBIDDEN', `You may not ${request.action} this ${name}.`);
    let isAllowed: unknown = owner !== undefined;
    try {
      if (settings.authorize)
        isAllowed = await settings.authorize({ ...request, resource: name, context: this.context });
    } catch (error) {
      if (isDatabaseError(error) || (error as Error | undefined)?.name === 'GraphQLError') throw error;
      throw Object.assign(refusal(), { cause: error });
    }
    if (!isAllowed) throw refusal();
  }

  private async assign(rows: readonly Row[], [richest, next]: readonly View[]): Promise<void> {
    if (rows.length === 0 || richest === undefined) return;
    const { scope } = this.resource.settings;
    const isCertain =
      next === undefined ||
      !scope[richest] ||
      isDeepStrictEqual(await this.scope(richest), await this.scope(next));
    let inRichest: Set<string> | undefined;
    if (!isCertain) {
      const filter = allOf(
        { _id: { $in: rows.map((row) => storedAt(row, '_id')) } },
        await this.scope(richest),
      );
      const found = await this.store.find(
        { filter, limit: rows.length },
        { projection: { _id: 1 }, hydrate: false },
      );
      inRichest = new Set(found.map((row) => idText(row._id)));
    }
    for (const row of rows) row[VIEW] = !inRichest || inRichest.has(idText(row._id)) ? richest : next;
  }

  private isOwned(row: Row): boolean {
    const { owner } = this.resource;
    if (!owner || this.ownerId === undefined) return false;
    return idsIn(storedAt(row, owner.path)).some((id) => isSameId(id, this.ownerId));
  }

  private ownership(view: View): Filter {
    const { owner } = this.resource;
    if (!owner || view === 'mixed') return EVERYTHING;
    if (this.ownerId === undefined || this.ownerId === null) return view === 'self' ? NOTHING : EVERYTHING;
    if (typeof this.ownerId !== 'string' || !this.store.model.schema.get('collation')) {
      return { [owner.path]: { [view === 'self' ? '$eq' : '$ne']: this.ownerId } };
    }
    // Under a collation two people's ids may be equal. A pattern ignores it.
    const exactly = { $eq: this.ownerId, $regex: `^${literalPattern(this.ownerId)}\\z` };
    return { [owner.path]: view === 'self' ? exactly : { $not: exactly } };
  }

  private scope(view: View): Filter | Promise<Filter> {
    const scope = this.resource.settings.scope[view];
    if (!scope) return EVERYTHING;
    if (typeof scope !== 'function') return castConstant(this.store, scope);
    return (this.scopes[view] ??= Promise.resolve(scope(this.context)).then((filter) => {
      if (!isRecord(filter))
        throw new TypeError(
          `scope.${view} of ${this.resource.name} must give a filter. Return {} for no bound.`,
        );
      return castTrusted(this.store, filter);
    }));
  }
}

/** A copy, since `access().bound` hands it to the user's code. */
function castConstant(store: Store, scope: Filter): Filter {
  const known = CAST_SCOPES.get(store.model) ?? new Map<Filter, Filter>();
  const cast = known.get(scope) ?? castTrusted(store, scope);
  CAST_SCOPES.set(store.model, known.set(scope, cast));
  return copyOf(cast);
}

/** Casts a filter that the server's own code gave. A condition on `undefined` matches nothing. */
export function castTrusted({ model }: Store, filter: Filter): Filter {
  const lacksOperand = ([key, operand]: [string, unknown]): boolean =>
    key.startsWith('$') &&
    (operand === undefined || (key !== '$in' && Array.isArray(operand) && operand.includes(undefined)));
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.filter((item) => item !== undefined).map(copy);
    if (value !== undefined && !isRecord(value)) return value;
    if (value === undefined || Object.entries(value).some(lacksOperand)) return { $in: [] };
    return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, copy(member)]));
  };
  return model.find().setOptions({ strictQuery: false }).cast(model, copy(filter)) as Filter;
}
