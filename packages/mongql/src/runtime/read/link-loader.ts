import type { Face, View } from '../../config/vocabulary.js';
import { fixedView, type Link } from '../../model/links.js';
import type { Row } from '../../model/resource.js';
import type { Request } from '../request/request.js';
import type { Waits } from './batch.js';

export type Arguments = Readonly<Record<string, unknown>>;

/** Leads from a parent to other documents. Made for one field with its arguments, in one request. */
export interface LinkLoader {
  /**
   * The field's value. Where that takes a read which has not finished, this adds it to `waits` and the result is
   * incomplete, so it is asked again afterwards.
   */
  follow(parent: Row, waits: Waits): unknown;
}

/** `place` stands for where the query selects the field, whose arguments are mostly the same for every parent. */
export type LinkLoaderFactory = (request: Request, args: Arguments, place: object) => LinkLoader;

/** The views that a field of this type can hold. */
export function viewsThrough(link: Link, parent: Face, isUnion: boolean): readonly View[] {
  return parent === 'compact' || link.hasInterface || isUnion ? link.views : [fixedView(link, parent)];
}

/** The objects in a field's value, out of any lists. */
export function documentsIn(value: unknown, into: Row[] = []): Row[] {
  if (Array.isArray(value)) for (const item of value) documentsIn(item, into);
  else if (typeof value === 'object' && value !== null) into.push(value as Row);
  return into;
}
