import type { Link } from '../../model/links.js';
import type { Field } from '../../model/resource.js';

/** A condition on the documents that a reference or a relation leads to. One read of its target answers it. */
export class Crossing {
  /** What the readable targets that meet the condition are joined by. The read fills it. */
  values: readonly unknown[] = [];

  constructor(
    readonly field: Field,
    readonly link: Link,
    /** A value of the target's `where` input. */
    readonly where: unknown,
  ) {}
}
