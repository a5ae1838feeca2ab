import type { View } from '../../config/vocabulary.js';
import type { Resource, Shape } from '../../model/resource.js';
import { RESOURCE, VIEW } from '../read/target-reader.js';
import { storedAt } from '../store/documents.js';
import { idsIn } from '../store/population.js';
import type { TypeResolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import { objectTypeOf } from './type-index.js';

/** For a type over the variants of one view. */
export function variantResolver(runtime: Runtime, shape: Shape, view: View): TypeResolver {
  return (row, _context, info) => runtime.namesIn(info.schema).servedName(objectTypeOf(shape, view, row));
}

/**
 * For a type over several views. A loaded row carries its view. What a user's resolver returned is served by its
 * `__typename`, or else a document by who owns it and an embedded object in its poorest view.
 */
export function viewResolver(runtime: Runtime, resource: Resource, shape: Shape | undefined): TypeResolver {
  const generatedName: TypeResolver = (row, context, info) => {
    const loadedAs = row[RESOURCE] as Resource | undefined;
    if (loadedAs) return objectTypeOf(loadedAs.shape, row[VIEW] as View, row);
    if (typeof row.__typename === 'string' || !shape) return row.__typename as string | undefined;
    const { owner, views } = resource;
    const view =
      shape.kind === 'document'
        ? runtime
            .requestOf(context, info)
            .doorTo(resource)
            .policy.viewByOwnership(owner ? idsIn(storedAt(row, owner.path)) : [])
        : views.findLast((each) => shape.types.object[each]);
    return view && objectTypeOf(shape, view, row);
  };
  return (row, context, info) => {
    const name = generatedName(row, context, info);
    return name && runtime.namesIn(info.schema).servedName(name);
  };
}
