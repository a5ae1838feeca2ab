import type { Face } from '../../config/vocabulary.js';
import type { Resource, Shape } from '../../model/resource.js';
import { FACE, RESOURCE } from '../read/target-reader.js';
import { sightOf } from './gate.js';
import type { TypeResolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import { objectTypeOf } from './type-index.js';

/** For a type over the variants of one face. */
export function variantResolver(runtime: Runtime, shape: Shape, face: Face): TypeResolver {
  return (row, _context, info) => runtime.namesIn(info.schema).servedName(objectTypeOf(shape, face, row));
}

/**
 * For a type over several views or resources, which may keep to one `face`. A loaded row carries its own. What a user's
 * resolver returned is served by its `__typename`, or else a document by the viewer's roles and an embedded object in
 * its poorest view.
 */
export function viewResolver(
  runtime: Runtime,
  resource: Resource,
  shape: Shape | undefined,
  face: Face | undefined,
): TypeResolver {
  const generatedName: TypeResolver = (row, context, info) => {
    const loadedAs = row[RESOURCE] as Resource | undefined;
    const loadedIn = face ?? (row[FACE] === 'compact' ? undefined : (row[FACE] as Face | undefined));
    if (loadedAs && loadedIn) return objectTypeOf(loadedAs.shape, loadedIn, row);
    if (typeof row.__typename === 'string' || !shape) return row.__typename as string | undefined;
    if (shape.kind !== 'document') {
      const poorest = resource.views.findLast((each) => shape.types.object[each]);
      return poorest && objectTypeOf(shape, poorest, row);
    }
    const request = runtime.requestOf(context, info);
    const { view, roles } = sightOf(request, resource, shape, row);
    const isEntitled =
      view === 'mixed' || (view === 'self' ? roles.length > 0 : request.doorTo(resource).policy.isSignedIn);
    return isEntitled ? objectTypeOf(shape, view, row) : undefined;
  };
  return (row, context, info) => {
    const name = generatedName(row, context, info);
    return name && runtime.namesIn(info.schema).servedName(name);
  };
}
