import type { FragmentField } from '../config/options.js';
import type { Face } from '../config/vocabulary.js';
import type { Shape } from '../model/resource.js';

/** What SDL cannot say of a generated object, interface or union. The user's own types have no outline. */
export interface TypeOutline {
  /** The capitalised resource that the type belongs to. */
  readonly resource: string;
  /** A `wrapper` is a page, a connection or an edge: a fragment's kind applies to the items inside. */
  readonly role: 'document' | 'embedded' | 'wrapper' | 'nameAndId';
  /** The fields behind a `document` or an `embedded` type. */
  readonly shape?: Shape;
  /** The face that a type over variants, or over the targets of a `refPath`, keeps to. */
  readonly face?: Face | undefined;
  /** Whether `generate.type.fragment` is on. */
  readonly fragments: boolean;
  /** Fields that `attach.fragment` keeps out of the three generated kinds. */
  readonly omitted: ReadonlySet<string>;
  /** Fields that lead to other documents: references and reverse relations. */
  readonly references: ReadonlySet<string>;
  /** The `Fragments` option. It may name fields that only other views of the shape have. */
  readonly custom: Readonly<Record<string, readonly FragmentField[]>>;
}
