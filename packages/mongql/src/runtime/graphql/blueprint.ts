import type { GraphQLScalarType, TypeDefinitionNode } from 'graphql';
import type { Links } from '../../model/links.js';
import type { Resource } from '../../model/resource.js';
import type { TypeOutline } from '../../typedefs/type-outline.js';
import type { OwnResolver } from './own-resolver.js';

/** What resolvers are built from. */
export interface Blueprint {
  readonly resources: readonly Resource[];
  readonly links: Links;
  /** Every type of the API, with the user's extensions merged in. */
  readonly types: ReadonlyMap<string, TypeDefinitionNode>;
  readonly outlines: ReadonlyMap<string, TypeOutline>;
  readonly scalarNamed: (name: string) => GraphQLScalarType | undefined;
  readonly ownResolvers: readonly OwnResolver[];
  /** The mutations that need no viewer. */
  readonly openMutations: ReadonlySet<string>;
}
