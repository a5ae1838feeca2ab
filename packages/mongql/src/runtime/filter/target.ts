import type { FieldType, Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';

/** What a filter is compiled for. */
export interface Audience {
  readonly resource: Resource;
  readonly clearance: Clearance;
}

/** The value that some operators are about. */
export interface Target extends Audience {
  readonly type: FieldType;
  /** As the client wrote it, for errors. */
  readonly path: string;
  /** Whether it is the owner path, which holds an id whatever its type. */
  readonly isOwner: boolean;
  /** Whether it is one item of a list, inside `$elemMatch`. */
  readonly isItem: boolean;
  /** Whether the path leads through a list, so that two operators may match two items. */
  readonly crossesList: boolean;
}
