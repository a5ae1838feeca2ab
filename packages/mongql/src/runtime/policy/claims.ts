import type { ViewerContext } from '../../config/context.js';
import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import type { Hop, Resource, Role } from '../../model/resource.js';
import { leadsBackToItself } from '../../model/roles.js';
import { IdTest } from './id-test.js';
import type { Source } from './source.js';
import type { Claim } from './standing.js';
import { viewerIdOf } from './viewer.js';
import { withoutBlanks } from './without-blanks.js';

/** A document at the other end of a hop. */
export interface Neighbour {
  /** What it is joined by. */
  readonly ids: readonly unknown[];
  /** The roles that the viewer holds on it. */
  readonly roles: readonly string[];
}

type ReadHop = (hop: Hop, roles: readonly string[]) => Promise<Neighbour[]>;

/** Works out each role of one signed-in viewer in one resource, once. */
export class Claims {
  private readonly whole = new Map<Role, Promise<Claim | undefined>>();
  private readonly local = new Map<Role, Promise<Claim | undefined>>();
  private readonly neighbours = new Map<Hop | Role, Promise<Neighbour[]>>();

  constructor(
    private readonly resource: Resource,
    private readonly context: ViewerContext,
    private readonly source: Source,
    private readonly links: Links,
    private readonly readHop: ReadHop,
  ) {}

  /** The claims to those of these roles that the viewer can hold. */
  async to(roles: readonly Role[]): Promise<Claim[]> {
    const claims = await Promise.all(roles.map((role) => kept(this.whole, role, () => this.claim(role))));
    return claims.filter((claim) => claim !== undefined);
  }

  private async claim(role: Role): Promise<Claim | undefined> {
    const claim = await this.claimWithoutHop(role);
    if (!claim || !role.through) return claim;
    const { hop, roles } = role.through;
    // Roles on one hop share its read, unless that read would have to wait for one of them.
    const isShared = !leadsBackToItself(hop, this.links);
    const sharing = isShared ? this.resource.roles.filter(({ through }) => through?.hop === hop) : [role];
    const neighbours = await kept(this.neighbours, isShared ? hop : role, async () => {
      const possible = await Promise.all(sharing.map((each) => this.claimWithoutHop(each)));
      return this.readHop(
        hop,
        possible.flatMap((each) => each?.role.through?.roles ?? []),
      );
    });
    const ids = neighbours.flatMap((each) =>
      each.roles.some((name) => roles.includes(name)) ? each.ids : [],
    );
    return { ...claim, joined: new IdTest(this.resource, hop.local, ids) };
  }

  private claimWithoutHop(role: Role): Promise<Claim | undefined> {
    const { resource, context } = this;
    return kept(this.local, role, async () => {
      // Only `true` will do, so that a function which gives `user.role` makes nobody an admin.
      if (role.when && ((await role.when(context)) as unknown) !== true) return undefined;
      const where = role.where && (await this.whereOf(role.name, role.where));
      if (role.where && !where) return undefined;
      const listed = role.listedIn && new IdTest(resource, role.listedIn, [viewerIdOf(context)]);
      return { role, listed, where };
    });
  }

  private async whereOf(name: string, where: NonNullable<Role['where']>): Promise<Filter | undefined> {
    if (typeof where !== 'function') return this.source.castConstant(where);
    const given = await where(this.context);
    if (given === undefined || given === null) return undefined;
    if (!isRecord(given))
      throw new TypeError(
        `roles.${name}.where of ${this.resource.name} must give a filter, or null for no document.`,
      );
    const filter = withoutBlanks(given);
    return filter && this.source.cast(filter);
  }
}

function kept<Key, Value>(
  known: Map<Key, Promise<Value>>,
  key: Key,
  make: () => Promise<Value>,
): Promise<Value> {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
