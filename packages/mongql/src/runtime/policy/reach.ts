import type { View } from '../../config/vocabulary.js';

/** The documents that a read is after. */
export interface Reach {
  /** Richest first. A document is read in the first that holds it. */
  readonly views: readonly View[];
  /** Narrows the Self view to the documents on which the viewer holds a role from each of these lists. */
  readonly roles?: readonly (readonly string[])[];
}

/** What `as` leaves of a reach. */
export function narrowedTo(reach: Reach, role: string | null | undefined): Reach {
  if (role === undefined || role === null) return reach;
  return { views: reach.views.filter((view) => view === 'self'), roles: [...(reach.roles ?? []), [role]] };
}

export function isInSelf({ views, roles = [] }: Reach, held: readonly string[]): boolean {
  return (
    views.includes('self') &&
    held.length > 0 &&
    roles.every((list) => list.some((name) => held.includes(name)))
  );
}
