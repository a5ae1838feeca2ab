import type { Field, Resource, Row, Shape } from '../../model/resource.js';
import {
  canServe,
  guardedShapes,
  isGuarded,
  poorestSight,
  sightByRoles,
  type Sight,
} from '../../model/sight.js';
import { shapeIn } from '../../model/traverse.js';
import { documentsIn } from '../read/link-loader.js';
import type { Request } from '../request/request.js';
import { factsOfGiven } from '../store/facts.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import type { ObjectEntry } from './type-index.js';

/** Whether serving a field takes its document's sight: for the field itself, or for one inside it. */
export function needsSight({ resource, shape, face }: ObjectEntry, field: Field): boolean {
  const inner = shapeIn(field);
  return (
    isGuarded(resource, shape, field, face) ||
    (inner !== undefined && guardedShapes(resource, face).has(inner))
  );
}

/**
 * How the viewer reads an object. Of one that mongql has not met on its way here, it assumes the least: a document is
 * read as its owner path says, and an embedded object as a stranger would.
 */
export function sightOf(request: Request, resource: Resource, shape: Shape, row: Row): Sight {
  const known = request.sightsOn(resource).get(row);
  if (known || shape.kind !== 'document') return known ?? poorestSight(resource);
  const { policy } = request.doorTo(resource);
  return (
    sightByRoles(resource, policy.asOwner.rolesOn(factsOfGiven(row)), policy.isSignedIn) ??
    poorestSight(resource)
  );
}

/** Lets the objects in a value be read as their document is. */
export function handDown<Value>(request: Request, resource: Resource, sight: Sight, value: Value): Value {
  const sights = request.sightsOn(resource);
  for (const object of documentsIn(value)) sights.set(object, sight);
  return value;
}

/** Gives null to a viewer who may not read the field on this document. It stands before a user's resolver too. */
export function gated(
  runtime: Runtime,
  entry: ObjectEntry,
  field: Field,
  resolverFor: (sight: Sight) => Resolver,
): Resolver {
  const { resource, shape, face } = entry;
  const isMasked = isGuarded(resource, shape, field, face);
  return (parent, args, context, info) => {
    const request = runtime.requestOf(context, info);
    const sight = sightOf(request, resource, shape, parent);
    if (isMasked && !canServe(shape, field, sight)) return null;
    const value = resolverFor(sight)(parent, args, context, info);
    if (!shapeIn(field)) return value;
    const pass = (objects: unknown): unknown => handDown(request, resource, sight, objects);
    return value instanceof Promise ? value.then(pass) : pass(value);
  };
}
