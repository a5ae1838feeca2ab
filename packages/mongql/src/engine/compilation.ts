import type { DocumentNode } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Resource } from '../model/resource.js';
import type { TypeOutline } from '../typedefs/type-outline.js';

/** Typedefs with the user's own stitched in. */
export interface Compilation {
  readonly resources: readonly Resource[];
  /**
   * By capitalised resource, then `Base` (the root types, and what resources share) and `External` (scalars).
   * A resource adds its root fields with `extend type Query` and `extend type Mutation`.
   */
  readonly documents: Readonly<Record<string, DocumentNode>>;
  /** By GraphQL type name. */
  readonly outlines: ReadonlyMap<string, TypeOutline>;
  /** Warnings. Errors are thrown together as one `MongqlError`. */
  readonly diagnostics: readonly Diagnostic[];
  /** Those of the warnings that may mean a leak or a loss. */
  readonly dangers: ReadonlySet<Diagnostic>;
}
