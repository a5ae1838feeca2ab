import { isDeepStrictEqual } from 'node:util';
import type { Context, ViewerContext } from '../../config/context.js';
import type { Filter } from '../../config/options.js';
import { OWNER, isRecord, type View } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import type { Hop, Resource } from '../../model/resource.js';
import { hasRoles, isEverywhere, targetOf } from '../../model/roles.js';
import type { Sight } from '../../model/sight.js';
import { EVERYTHING, NOTHING, allOf, anyOf, ofVariant } from '../conditions.js';
import { limitExceeded, notSignedIn } from '../errors.js';
import { castId, hasId } from '../ids.js';
import { idText } from '../../scalars/plain-value.js';
import { Bound } from './bound.js';
import { Claims, type Neighbour } from './claims.js';
import { IdTest } from './id-test.js';
import type { Reach } from './reach.js';
import type { Source } from './source.js';
import { Standing } from './standing.js';
import { viewerIdOf } from './viewer.js';

/** The same viewer's policies for the other resources. */
export interface Policies {
  readonly links: Links;
  policyOf(resource: Resource): Policy;
}

/** The roles that one viewer holds in one resource, and what they may read. Every read takes its bound from here. */
export class Policy {
  readonly isSignedIn: boolean;
  private readonly viewerId: unknown;
  private ownerStanding: Standing | undefined;
  private knownClaims: Claims | undefined;
  private whole: Promise<Standing> | undefined;
  private readonly scopes: Partial<Record<View, Promise<Filter>>> = {};

  constructor(
    private readonly resource: Resource,
    private readonly context: Context,
    private readonly source: Source,
    private readonly policies: Policies,
  ) {
    this.viewerId = viewerIdOf(context);
    this.isSignedIn = this.viewerId !== undefined;
  }

  /** The viewer's id as the owner path stores it, when it can. */
  get ownerId(): unknown {
    const { owner } = this.resource;
    return owner && this.isSignedIn ? castId(owner.storage, this.viewerId) : undefined;
  }

  /** The viewer's standing if there were no role but the owner. It takes no read and calls no function. */
  get asOwner(): Standing {
    const { resource, isSignedIn, viewerId } = this;
    const { owner, roles } = resource;
    const [role] = roles;
    return (this.ownerStanding ??= new Standing(
      isSignedIn && owner && role ? [{ role, listed: new IdTest(resource, owner, [viewerId]) }] : [],
    ));
  }

  private get claims(): Claims | undefined {
    const { resource, context, source, policies } = this;
    if (!this.isSignedIn || !hasRoles(resource)) return undefined;
    return (this.knownClaims ??= new Claims(
      resource,
      context as ViewerContext,
      source,
      policies.links,
      (hop, roles) => this.readHop(hop, roles),
    ));
  }

  /** Every role that the viewer can hold here. */
  standing(): Promise<Standing> | Standing {
    if (!this.claims) return this.asOwner;
    return (this.whole ??= this.claims.to(this.resource.roles).then((claims) => new Standing(claims)));
  }

  /** Those of these views that the viewer may query. A visitor who has none is asked to sign in. */
  queried(views: readonly View[]): readonly View[] {
    if (this.isSignedIn) return views;
    if (!views.includes('mixed')) throw notSignedIn();
    return ['mixed'];
  }

  /** Those of these views in which the viewer may follow a reference. */
  entitled(views: readonly View[]): View[] {
    return views.filter(
      (view) => (view === 'mixed' || this.isSignedIn) && this.resource.wholeViews.includes(view),
    );
  }

  /** The documents that are in at least one view of a reach. */
  async bound({ views, roles = [] }: Reach): Promise<Bound> {
    if (!this.isSignedIn && views.some((view) => view !== 'mixed')) throw notSignedIn();
    const isWhole = (view: View): boolean => views.includes(view) && !this.resource.settings.scope[view];
    if (isWhole('mixed') || (isWhole('self') && isWhole('others') && roles.length === 0))
      return new Bound(EVERYTHING);
    const filters: Filter[] = [];
    const { scope } = this.resource.settings;
    for (const view of views) {
      // Under one scope, Mixed holds all that another view does.
      if (view !== 'mixed' && views.includes('mixed') && scope[view] === scope.mixed) continue;
      const standing = view === 'mixed' ? undefined : await this.standing();
      const held = roles.length > 0 ? roles : [undefined];
      const whose =
        view === 'self'
          ? held.map((names) => standing?.filter(names) ?? NOTHING)
          : [standing?.opposite ?? EVERYTHING];
      filters.push(allOf(...whose, await this.scope(view)));
    }
    return new Bound(anyOf(filters));
  }

  /** Holds for every document that can ever be in a reach, whatever functions and other documents come to say. */
  outerFilter({ views, roles = [] }: Reach): Filter {
    if (views.some((view) => view !== 'self')) return EVERYTHING;
    const { resource, context } = this;
    const possible = resource.roles.filter(({ name }) => roles[0]?.includes(name) ?? true);
    return anyOf(
      possible.map(({ listedIn }) =>
        listedIn ? new IdTest(resource, listedIn, [viewerIdOf(context)]).filter : EVERYTHING,
      ),
    );
  }

  /** A view's filter for a query of the user's own. mongoose casts that, and would refuse an id that does not fit. */
  async filterForMongoose(view: View): Promise<Filter> {
    const { filter } = await this.bound({ views: [view], roles: [[OWNER]] });
    const { owner, roles } = this.resource;
    if (roles.length === 0) return this.scope(view);
    if (!owner || this.ownerId !== undefined || view === 'mixed') return filter;
    if (view === 'self') return NOTHING;
    const others = (await this.standing()).claims.filter(({ role }) => role.name !== OWNER);
    return allOf(new Standing(others).opposite, await this.scope(view));
  }

  /** Holds for the document that is the viewer, in the viewer resource. */
  get isTheViewer(): Filter {
    return this.resource.owner
      ? this.asOwner.filter()
      : hasId(this.resource, idText(viewerIdOf(this.context) ?? ''));
  }

  /** Whether a document that is in one of two views must be in the richer one, so that no read need tell. */
  async isAlwaysIn(richer: View, poorer: View): Promise<boolean> {
    const { scope } = this.resource.settings;
    if (!scope[richer] || scope[richer] === scope[poorer]) return true;
    return isDeepStrictEqual(await this.scope(richer), await this.scope(poorer));
  }

  /** The poorest ways in which the viewer might read a document in reach. They follow from the rules, and not from any data. */
  async sightsIn({ views, roles = [] }: Reach): Promise<Sight[]> {
    const { claims } = await this.standing();
    const possible = claims.map(({ role }) => role.name);
    const everywhere = claims.filter(({ role }) => isEverywhere(role)).map(({ role }) => role.name);
    const least = [possible, ...roles].reduce(
      (sets, list) =>
        sets.flatMap((set) => list.filter((name) => possible.includes(name)).map((name) => [...set, name])),
      [everywhere],
    );
    const covers = async (view: View): Promise<boolean> =>
      views.includes(view) && this.isAlwaysIn(view, 'mixed');
    const takesAllHeld = possible.length === 0 || (roles.length === 0 && (await covers('self')));
    const takesTheRest = everywhere.length > 0 || (await covers('others'));
    const isLeft = { self: false, others: everywhere.length === 0, mixed: !takesAllHeld || !takesTheRest };
    return [
      ...(views.includes('self') ? least.map((held): Sight => ({ view: 'self', roles: held })) : []),
      ...views.filter((view) => isLeft[view]).map((view) => ({ view, roles: [] })),
    ];
  }

  private async readHop(hop: Hop, roles: readonly string[]): Promise<Neighbour[]> {
    const link = targetOf(hop, this.policies.links);
    const target = link?.resource;
    if (!target) return [];
    const { related } = this.resource.settings.limits;
    const neighbours = await this.policies.policyOf(target).neighbours(hop, roles, ofVariant(link), related);
    if (neighbours) return neighbours;
    throw limitExceeded(
      `Your roles on ${this.resource.name} rest on more than ${related} documents of ${target.name}, which is the most that a request follows.`,
    );
  }

  /** This resource's side of another's hop. */
  private async neighbours(
    { foreignPath, match }: Hop,
    names: readonly string[],
    within: Filter,
    most: number,
  ): Promise<Neighbour[] | undefined> {
    const roles = this.resource.roles.filter(({ name }) => names.includes(name));
    const standing = this.claims ? new Standing(await this.claims.to(roles)) : this.asOwner;
    if (standing.claims.length === 0) return [];
    const matching = match ? this.source.castConstant(match) : EVERYTHING;
    const bound = new Bound(allOf(standing.filter(), await this.scope('self'), matching, within));
    // With one role, the bound has said it all.
    const isPlain = standing.claims.length === 1;
    const { paths, tests } = isPlain ? { paths: [], tests: [] } : standing.questions;
    const found = await this.source.findFacts(bound, { paths: [...paths, foreignPath], tests }, most);
    const only = standing.claims.map(({ role }) => role.name);
    return found?.map((facts) => ({
      ids: facts.idsAt(foreignPath),
      roles: isPlain ? only : standing.rolesOn(facts),
    }));
  }

  /** The `scope` option of a view, as a filter. */
  scope(view: View): Filter | Promise<Filter> {
    const scope = this.resource.settings.scope[view];
    if (!scope) return EVERYTHING;
    if (typeof scope !== 'function') return this.source.castConstant(scope);
    return (this.scopes[view] ??= Promise.resolve(scope(this.context)).then((filter) => {
      if (!isRecord(filter))
        throw new TypeError(
          `scope.${view} of ${this.resource.name} must give a filter. Return {} for no bound.`,
        );
      return this.source.cast(filter);
    }));
  }
}
