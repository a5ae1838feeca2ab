import type { Face, View } from '../config/vocabulary.js';
import { isFilterable, isReadable } from './querying.js';
import type { Field, Resource, Shape } from './resource.js';
import { isGrantedByAuthorize } from './roles.js';
import { localFieldsOf, shapesWith } from './traverse.js';

/** How one viewer reads one document. */
export interface Sight {
  readonly view: View;
  /** The roles that they hold on it. */
  readonly roles: readonly string[];
}

/** What a condition, an order or a key may use. */
export interface Clearance {
  /** A field that one of these lacks is taken not to exist. */
  readonly faces: readonly Face[];
  /** Each way in which the viewer might read a document in reach. A field that one of these lacks is forbidden. */
  readonly sights: readonly Sight[];
}

const GUARDED_SHAPES = new WeakMap<Resource, Map<Face, ReadonlySet<Shape>>>();

export function canRead(field: Field, { view, roles }: Sight): boolean {
  return isReadable(field, view) && (field.readRoles?.some((role) => roles.includes(role)) ?? true);
}

/** A relation tells of its local field too. */
export function canServe(shape: Shape, field: Field, sight: Sight): boolean {
  return canRead(field, sight) && localFieldsOf(shape, field).every((local) => canRead(local, sight));
}

export function poorestSight({ views }: Resource): Sight {
  return { view: views.at(-1) ?? 'mixed', roles: [] };
}

/** The richest view that these roles give, scopes aside, unless the resource has none for them. */
export function sightByRoles(
  { views }: Resource,
  roles: readonly string[],
  isSignedIn: boolean,
): Sight | undefined {
  const view = views.find((each) => each === 'mixed' || (each === 'self' ? roles.length > 0 : isSignedIn));
  return view && { view, roles };
}

/** How someone reads shared data that they have written with no role. */
export function sightWithoutRole(resource: Resource): Sight {
  return sightByRoles(resource, [], true) ?? poorestSight(resource);
}

export function isOffered(field: Field, { faces }: Clearance): boolean {
  return faces.every((face) => isFilterable(field, face) && isReadable(field, face));
}

export function isUsable(field: Field, clearance: Clearance): boolean {
  return isOffered(field, clearance) && clearance.sights.every((sight) => canRead(field, sight));
}

/** Whether a face's type has a field that some of those who get the type may not read. */
export function isGuarded(resource: Resource, shape: Shape, field: Field, face: Face): boolean {
  // A mutation gives the Self type, also to someone who holds no role and whom `authorize` let write.
  const servesEveryView = face === 'compact' || (face === 'self' && isGrantedByAuthorize(resource));
  return [field, ...localFieldsOf(shape, field)].some(
    (each) =>
      each.views[face] &&
      (each.readRoles !== undefined ||
        (servesEveryView && resource.views.some((view) => !isReadable(each, view)))),
  );
}

/** The shapes that hold a guarded field at any depth. Serving one takes its document's sight. */
export function guardedShapes(resource: Resource, face: Face): ReadonlySet<Shape> {
  const byFace = GUARDED_SHAPES.get(resource) ?? new Map<Face, ReadonlySet<Shape>>();
  let shapes = byFace.get(face);
  if (!shapes) {
    shapes = shapesWith(
      resource.shapes,
      (field, shape, innerIsGuarded) =>
        field.views[face] && (innerIsGuarded || isGuarded(resource, shape, field, face)),
    );
    GUARDED_SHAPES.set(resource, byFace.set(face, shapes));
  }
  return shapes;
}
