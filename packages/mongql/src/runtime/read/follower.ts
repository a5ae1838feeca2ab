import type { View } from '../../config/vocabulary.js';
import { fixedView, type Link } from '../../model/links.js';
import type { Resource, Row } from '../../model/resource.js';
import { withoutDriverText } from '../errors.js';
import type { Bound } from '../policy/policy.js';
import type { Request } from '../request/request.js';
import { VIEW, assignViews } from './assign-views.js';
import type { Waits } from './batch.js';

export type Arguments = Readonly<Record<string, unknown>>;

/** On a row that a reference or a relation loaded: the resource that it belongs to. */
export const RESOURCE = Symbol('resource');

/** Leads from a parent to other documents. Made for one field with its arguments, in one request. */
export interface Follower {
  /**
   * The field's value. Where that takes a read which has not finished, this adds it to `waits` and the result is
   * incomplete, so it is asked again afterwards.
   */
  follow(parent: Row, waits: Waits): unknown;
}

export type FollowerFactory = (request: Request, args: Arguments) => Follower;

/** The views that a field of this type can hold. */
export function viewsThrough(link: Link, parentView: View, isUnion: boolean): readonly View[] {
  return link.hasInterface || isUnion ? link.views : [fixedView(link, parentView)];
}

/** Reads a target's rows within what the viewer may see in `views`, and marks each with its view. */
export async function loadInViews(
  request: Request,
  target: Resource,
  views: readonly View[],
  read: (bound: Bound, room: number) => Promise<Row[]>,
): Promise<Row[]> {
  if (views.length === 0) return [];
  const door = request.doorTo(target);
  try {
    const bound = await door.policy.boundOfAny(views);
    const rows = await request.budget.load(target, (room) => read(bound, room));
    await assignViews(door, rows, views);
    for (const row of rows) row[RESOURCE] = target;
    return rows.filter((row) => row[VIEW] !== undefined);
  } catch (error) {
    throw withoutDriverText(error);
  }
}

/** The objects in a field's value, out of any lists. */
export function documentsIn(value: unknown, into: Row[] = []): Row[] {
  if (Array.isArray(value)) for (const item of value) documentsIn(item, into);
  else if (typeof value === 'object' && value !== null) into.push(value as Row);
  return into;
}
