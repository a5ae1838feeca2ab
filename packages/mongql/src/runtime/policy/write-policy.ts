import type { Context } from '../../config/context.js';
import type { Filter, WriteRequest } from '../../config/options.js';
import { ACTIONS, type Action } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import type { Resource } from '../../model/resource.js';
import { decidesCascade, isGrantedByAuthorize } from '../../model/roles.js';
import type { Sight } from '../../model/sight.js';
import { EVERYTHING, NOTHING, allOf, anyOf } from '../conditions.js';
import { askAuthorize } from './ask-authorize.js';
import { Bound } from './bound.js';
import { barredFor, fieldWritersOf } from './field-writers.js';
import { Permit, type Attempt, type NamedField } from './permit.js';
import type { Policy } from './policy.js';
import type { Reach } from './reach.js';
import { mayNot, mayNotSet } from './refusals.js';
import type { Facts } from './source.js';
import { Standing } from './standing.js';

/** What one viewer may write in one resource. Every write takes its bound and its permit from here. */
export class WritePolicy {
  constructor(
    private readonly resource: Resource,
    private readonly context: Context,
    private readonly links: Links,
    private readonly policy: Policy,
  ) {}

  /** The documents that an update or a delete looks among. Any other is as good as missing. */
  async bound(action: Action): Promise<Bound> {
    const standing = await this.policy.standing();
    if (!isGrantedByAuthorize(this.resource))
      return new Bound(allOf(standing.filter(), await this.policy.scope('self')));
    const able = this.resource.roles.filter(({ can }) => can.includes(action)).map(({ name }) => name);
    const withRole =
      standing.claims.length > 0 ? [allOf(standing.filter(able), await this.policy.scope('self'))] : [];
    return new Bound(anyOf([...withRole, await this.scopeWithoutRole()]));
  }

  /** The documents that a write by `where` may reach, and the ways in which the viewer reads them. */
  async reach(
    action: Action,
    named: readonly NamedField[],
    as: string | null | undefined,
  ): Promise<{ bound: Bound; sights: Sight[] }> {
    const { resource } = this;
    const standing = await this.policy.standing();
    const writers = fieldWritersOf(resource, this.links, standing, action);
    const claims = standing.claims.filter(({ role }) => !as || role.name === as);
    const able = claims.map(({ role }) => role).filter(({ can }) => can.includes(action));
    const acting = able
      .map(({ name }) => name)
      .filter((name) => barredFor(name, named, writers).length === 0);
    const reach: Reach = { views: ['self'], roles: [acting] };
    const sights = await this.policy.sightsIn(reach);
    if (!as && isGrantedByAuthorize(resource) && barredFor(undefined, named, writers).length === 0) {
      // Whether a condition matches must not tell of documents that only `authorize` would let them at.
      const readable = await this.policy.bound({ views: this.policy.entitled(resource.views) });
      const all = await this.policy.sightsIn({ views: this.policy.entitled(resource.views) });
      return { bound: (await this.bound(action)).and(readable.filter), sights: all };
    }
    if (acting.length > 0 || (as && claims.length === 0))
      return { bound: await this.policy.bound(reach), sights };
    const barred = able[0] && barredFor(able[0].name, named, writers);
    throw barred ? mayNotSet(barred, resource) : mayNot(action, resource);
  }

  /** Asks the roles. The document of an update or a delete was read within `bound`. */
  async permit(attempt: Attempt): Promise<Permit> {
    const { resource } = this;
    const isStored = attempt.action !== 'create';
    return new Permit(resource, this.links, await this.policy.standing(), attempt, {
      withRole: isStored ? await this.policy.scope('self') : NOTHING,
      withoutRole: isStored && !resource.owner ? await this.scopeWithoutRole() : NOTHING,
    });
  }

  /** Asks the `authorize` option, once the roles have agreed. Changing a cascade's reference is a delete to it as well. */
  async authorize(
    { action, named }: Attempt,
    request: Pick<WriteRequest, 'data' | 'document'>,
  ): Promise<void> {
    await askAuthorize(this.resource, this.context, { ...request, action });
    if (action === 'update' && named.some(({ stored }) => decidesCascade(this.resource, stored)))
      await askAuthorize(this.resource, this.context, { ...request, action: 'delete', data: undefined });
  }

  /** Every document, for what `onDelete` does with the server's authority. Nothing that it finds is served. */
  get serverBound(): Bound {
    return new Bound(EVERYTHING);
  }

  serverPermit(facts: Facts): Permit {
    const standing = new Standing([{ role: { name: 'server', can: ACTIONS } }]);
    const attempt = { action: 'update', named: [], facts, isOpen: false } as const;
    return new Permit(this.resource, this.links, standing, attempt, {
      withRole: EVERYTHING,
      withoutRole: NOTHING,
    });
  }

  /** Someone with no role writes shared data within `scope.self`, or else within the view that they read it in. */
  private scopeWithoutRole(): Filter | Promise<Filter> {
    const { views, settings } = this.resource;
    return this.policy.scope(
      settings.scope.self ? 'self' : (views.find((view) => view !== 'self') ?? 'self'),
    );
  }
}
