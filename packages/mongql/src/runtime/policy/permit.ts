import type { GraphQLError } from 'graphql';
import type { Filter } from '../../config/options.js';
import { OWNER, type Action } from '../../config/vocabulary.js';
import type { Links } from '../../model/links.js';
import { pathsIn } from '../../model/paths-in.js';
import { isReadable } from '../../model/querying.js';
import type { Field, Resource } from '../../model/resource.js';
import { hasRoles, isEverywhere, isGrantedByAuthorize } from '../../model/roles.js';
import { canRead, poorestSight, sightByRoles, type Sight } from '../../model/sight.js';
import { fieldsOf, topKey } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { allOf } from '../conditions.js';
import { isExactly } from '../ids.js';
import { Bound } from './bound.js';
import { barredFor, fieldWritersOf, type FieldWriters } from './field-writers.js';
import { IdTest } from './id-test.js';
import { mayNot, mayNotSet } from './refusals.js';
import type { Facts } from './source.js';
import { filterOf, holds, type Claim, type Standing } from './standing.js';

/** A field to which the client's input gives a value. */
export interface NamedField {
  readonly field: Field;
  /** In GraphQL's names. */
  readonly path: string;
  readonly stored: string;
}

/** A write that someone asks for. */
export interface Attempt {
  readonly action: Action;
  readonly named: readonly NamedField[];
  /** Of the stored document. A create has none. */
  readonly facts: Facts | undefined;
  /** Its mutation is in `unAuthOpsList`. */
  readonly isOpen: boolean;
}

/** The document as a create or an update is about to store it. */
export interface Result {
  /** It asks MongoDB only where there are tests. */
  facts(tests: readonly Filter[]): Promise<Facts>;
  isChanged(key: string): boolean;
  /** The write must hold only while this key is as it was read. */
  relyOn(key: string): void;
}

/** What a stored document must match, beside the writer's role. */
interface Scopes {
  readonly withRole: Filter;
  readonly withoutRole: Filter;
}

/** Permission for one write. The store writes nothing without one. Making it throws unless some role allows the write. */
export class Permit {
  /** What the stored document must match. */
  readonly bound: Bound;
  readonly #writers: FieldWriters;
  /** The claims that hold before the write. A create has none. */
  readonly #held: readonly Claim[];
  /** The claims that allow the write and all its fields, unless the result says otherwise. */
  readonly #acting: readonly Claim[];
  /** The roles for lack of which a field is kept. */
  readonly #lacked = new Set<string>();

  constructor(
    private readonly resource: Resource,
    links: Links,
    private readonly standing: Standing,
    private readonly attempt: Attempt,
    scopes: Scopes,
  ) {
    const { facts, action } = attempt;
    this.#writers = fieldWritersOf(resource, links, standing, action);
    this.#held = facts ? standing.claims.filter((claim) => holds(claim, facts)) : [];
    const candidates = facts ? this.#held : this.claimsToCreate();
    this.#acting = candidates.filter((claim) => this.allows(claim));
    if (this.#acting.length === 0 && !this.needsNoRole()) throw this.refusal(candidates);
    const isStoredAndHeld = facts && this.#acting.length > 0;
    this.bound = new Bound(
      isStoredAndHeld ? allOf(...this.#acting.map(filterOf), scopes.withRole) : scopes.withoutRole,
    );
  }

  /** How the writer reads the document as it was. */
  get sight(): Sight {
    return this.sightOf(this.#held);
  }

  /** Whether the input names the owner path, as it can where that has `writers`. */
  get setsOwner(): boolean {
    return this.attempt.named.some(({ stored }) => stored === this.resource.owner?.path);
  }

  /** What the writer may not set outlives the clearing of an object around it. */
  maySet(field: Field, stored: string): boolean {
    const writers = this.#writers(field, stored);
    if (!writers || this.#acting.some(({ role }) => writers.includes(role.name))) return true;
    for (const name of writers) this.#lacked.add(name);
    return false;
  }

  /** Whether the input names a field that other writers can read, and this one cannot. */
  writesBlindly(field: Field): boolean {
    const isReadByOthers = isReadable(field, this.resource.views[0] ?? 'self');
    return (
      isReadByOthers && !canRead(field, this.sight) && this.attempt.named.some((each) => each.field === field)
    );
  }

  /** A write returns its document, even one that it has moved out of the writer's reach. */
  resultBound(id: unknown): Bound {
    return new Bound({ _id: isExactly(id) });
  }

  /** Throws unless a role that allows the write holds on its result too. It gives how the writer reads that result. */
  async check(result: Result): Promise<Sight> {
    const { facts: before } = this.attempt;
    // With no role but the owner, only an input that names the owner path can make the result someone else's.
    if (!hasRoles(this.resource) && !this.setsOwner) return this.sightOf(this.#acting);
    const claims = before ? this.standing.claims : this.claimsToCreate();
    // Another write may give the writer such a role, and then the field has to go.
    for (const claim of claims) if (this.#lacked.has(claim.role.name)) relyOnClaim(claim, result);
    const facts = await this.factsAfter(claims, result);
    const holding = claims.filter((claim) => this.isOwnByRule(claim) || holds(claim, facts));
    // An update may give a document away, by its owner path or its lists of people.
    const acting = this.#acting.filter((claim) =>
      before
        ? holds({ ...claim, listed: undefined }, facts)
        : holding.some(({ role }) => role === claim.role),
    );
    if (acting.length === 0 && !this.needsNoRole()) throw this.refusal(before ? [] : holding, !before);
    if (!acting.some(({ role }) => isEverywhere(role))) this.checkJoins(holding, facts, result);
    return this.sightOf([...this.#held, ...holding]);
  }

  /** MongoDB judges only the `where` conditions whose verdict is needed and may have changed. */
  private async factsAfter(claims: readonly Claim[], result: Result): Promise<Facts> {
    const { facts: before } = this.attempt;
    const plain = await result.facts([]);
    const isSettled = this.#acting.some(
      (claim) => !claim.where && (this.isOwnByRule(claim) || holds(claim, plain)),
    );
    const tests = claims.flatMap(({ role, where }) => {
      if (!where || (isSettled && !role.through && !this.readsMore(role.name))) return [];
      const keys = pathsIn(where).map(topKey);
      if (before && !keys.some((key) => result.isChanged(key))) return [];
      for (const key of keys) result.relyOn(key);
      return [where];
    });
    const judged = tests.length > 0 ? await result.facts(tests) : plain;
    return {
      idsAt: (path) => plain.idsAt(path),
      matches: (test) => (tests.includes(test) ? judged : before)?.matches(test) ?? false,
    };
  }

  /** Where a role that comes through a reference can create, only that role can point the reference anywhere. */
  private checkJoins(holding: readonly Claim[], facts: Facts, result: Result): void {
    const { named, facts: before } = this.attempt;
    for (const { through, can } of this.resource.roles) {
      const local = through?.hop.local.path;
      const given = local && can.includes('create') && named.find(({ stored }) => stored === local);
      if (!given) continue;
      const had = new Set(before?.idsAt(local).map(idText));
      const joins = holding.filter(
        ({ role }) => role.through?.hop.local.path === local && role.can.includes('create'),
      );
      // Another write may take out an id that passes here as held, or take away a role that is not in the bound.
      result.relyOn(topKey(local));
      for (const claim of joins) relyOnClaim(claim, result);
      const isAllowed = (id: unknown): boolean =>
        had.has(idText(id)) || joins.some(({ joined }) => joined?.has(id));
      if (!facts.idsAt(local).every(isAllowed))
        throw mayNotSet([given], this.resource, 'You hold no role there that allows this.');
    }
  }

  /** A visitor has no claims, and creates as the owner would. No id that they give for the owner is theirs. */
  private claimsToCreate(): readonly Claim[] {
    const { claims } = this.standing;
    const role = this.resource.roles.find(({ name }) => name === OWNER);
    if (!role?.listedIn || claims.length > 0) return claims;
    return [{ role, listed: this.setsOwner ? new IdTest(this.resource, role.listedIn, []) : undefined }];
  }

  /** A new viewer document counts as the owner's, whoever makes it, unless the input names another owner. */
  private isOwnByRule({ role }: Claim): boolean {
    return (
      this.attempt.action === 'create' && role.name === OWNER && this.resource.isViewer && !this.setsOwner
    );
  }

  /** Shared data is written with no role where `authorize` or `unAuthOpsList` opens it, in the fields that all may set. */
  private needsNoRole(): boolean {
    return this.isOpenWithoutRole() && this.barred(undefined).length === 0;
  }

  private isOpenWithoutRole(): boolean {
    const { resource, attempt } = this;
    const isOpen = !resource.owner && attempt.isOpen && attempt.action === 'create';
    return isOpen || isGrantedByAuthorize(resource);
  }

  private allows({ role }: Claim): boolean {
    return role.can.includes(this.attempt.action) && this.barred(role.name).length === 0;
  }

  /** The fields of the input that a role may not set. */
  private barred(role: string | undefined): NamedField[] {
    return barredFor(role, this.attempt.named, this.#writers);
  }

  private readsMore(role: string): boolean {
    return this.resource.shapes.flatMap(fieldsOf).some(({ readRoles }) => readRoles?.includes(role));
  }

  private sightOf(claims: readonly Claim[]): Sight {
    const roles = claims.map(({ role }) => role.name);
    return sightByRoles(this.resource, roles, true) ?? poorestSight(this.resource);
  }

  /** Names the fields that stand in the way of the role that comes nearest. */
  private refusal(claims: readonly Claim[], isOfResult: boolean = false): GraphQLError {
    const { action, named } = this.attempt;
    const able = claims.filter(({ role }) => role.can.includes(action)).map(({ role }) => role.name);
    const lists = [...able, ...(this.isOpenWithoutRole() ? [undefined] : [])].map((role) =>
      this.barred(role),
    );
    const [fewest = []] = lists.sort((a, b) => a.length - b.length);
    const owner = isOfResult ? named.filter(({ stored }) => stored === this.resource.owner?.path) : [];
    const fields = fewest.length > 0 ? fewest : owner;
    return fields.length > 0 ? mayNotSet(fields, this.resource) : mayNot(action, this.resource);
  }
}

/** The write holds only while the paths that decide this claim are as they were read. */
function relyOnClaim({ listed, joined, where = {} }: Claim, result: Result): void {
  for (const path of [listed?.path, joined?.path, ...pathsIn(where)]) if (path) result.relyOn(topKey(path));
}
