import type { View } from '../../config/vocabulary.js';
import type { Resource, Shape } from '../../model/resource.js';
import { VIEW, isOwned } from '../read/assign-views.js';
import { RESOURCE } from '../read/follower.js';
import type { TypeResolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import { objectTypeOf } from './type-index.js';

/** For a type over the variants of one view. */
export function variantResolver(shape: Shape, view: View): TypeResolver {
  return (row) => objectTypeOf(shape, view, row);
}

/**
 * For a type over several views. A loaded row carries its view. What a user's resolver returned is served by its
 * `__typename`, or else a document by who owns it and an embedded object in its poorest view.
 */
export function viewResolver(runtime: Runtime, resource: Resource, shape: Shape | undefined): TypeResolver {
  return (row, context, info) => {
    const loadedAs = row[RESOURCE] as Resource | undefined;
    if (loadedAs) return objectTypeOf(loadedAs.shape, row[VIEW] as View, row);
    if (typeof row.__typename === 'string' || !shape) return row.__typename as string | undefined;
    const door = shape.kind === 'document' && runtime.requestOf(context, info).doorTo(resource);
    const view = door
      ? door.policy.viewByOwnership(isOwned(door, row))
      : resource.views.findLast((each) => shape.types.object[each]);
    return view && objectTypeOf(shape, view, row);
  };
}
