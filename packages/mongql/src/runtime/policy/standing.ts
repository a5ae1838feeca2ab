import type { Filter } from '../../config/options.js';
import type { Role } from '../../model/resource.js';
import { EVERYTHING, allOf, anyOf, noneOf } from '../conditions.js';
import type { IdTest } from './id-test.js';
import type { Facts, Questions } from './source.js';

/** A role that the viewer holds on each document which meets all that is given here. */
export interface Claim {
  readonly role: Role;
  readonly listed?: IdTest | undefined;
  readonly joined?: IdTest | undefined;
  readonly where?: Filter | undefined;
}

export function filterOf({ listed, joined, where = EVERYTHING }: Claim): Filter {
  return allOf(listed?.filter ?? EVERYTHING, joined?.filter ?? EVERYTHING, where);
}

export function holds({ listed, joined, where }: Claim, facts: Facts): boolean {
  return (
    listed?.passes(facts) !== false && joined?.passes(facts) !== false && (!where || facts.matches(where))
  );
}

/** The roles that one viewer can hold in one resource. A role whose `when` has said no is not among them. */
export class Standing {
  constructor(readonly claims: readonly Claim[]) {}

  get questions(): Questions {
    return {
      paths: this.claims.flatMap(({ listed, joined }) => [listed?.path ?? [], joined?.path ?? []].flat()),
      tests: this.claims.map(({ where }) => where).filter((where) => where !== undefined),
    };
  }

  /** The documents on which the viewer holds one of these roles, or any. */
  filter(names?: readonly string[]): Filter {
    return anyOf(this.claims.filter(({ role }) => names?.includes(role.name) ?? true).map(filterOf));
  }

  /** The documents on which they hold none. */
  get opposite(): Filter {
    return allOf(
      ...this.claims.map((claim) =>
        claim.listed && !claim.joined && !claim.where ? claim.listed.opposite : noneOf([filterOf(claim)]),
      ),
    );
  }

  rolesOn(facts: Facts): string[] {
    const roles: string[] = [];
    for (const claim of this.claims) if (holds(claim, facts)) roles.push(claim.role.name);
    return roles;
  }
}
