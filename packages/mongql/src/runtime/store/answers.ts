import type { Row, RowModel } from '../../model/resource.js';
import { merged } from '../merged.js';
import type { Bound } from '../policy/bound.js';
import { STORED, plainCopyOf } from './documents.js';
import { literalStages, shaping } from './facts.js';
import type { Projection } from './projection.js';
import { readTraitsOf } from './query-middleware.js';
import { WHOLE_DOCUMENTS, type Reads } from './reads.js';

/** Where a written document is to be had: in the collection, or after a delete as it last was. */
export type Origin = { readonly bound: () => Bound } | { readonly last: Row };

/** Gives a mutation's answer the `select()` and the `post` middleware of a read by id. */
export class Answers {
  constructor(
    private readonly model: RowModel,
    private readonly reads: Reads,
  ) {}

  get mayDiffer(): boolean {
    const { find, findOne } = readTraitsOf(this.model).intercepts;
    return find || findOne;
  }

  async asRead(row: Row, origin: Origin): Promise<Row> {
    const { reads } = this;
    const { intercepts, dropsRows, changesOne } = readTraitsOf(this.model);
    const operation = intercepts.findOne ? 'findOne' : 'find';
    // Such `post` middleware may not expect the null that asking for its `select()` would give it.
    if (!changesOne && !(await reads.addedTo(operation)).selected) {
      const lacksMasks = operation === 'find' && dropsRows && !row[STORED];
      if (!lacksMasks) return row;
    }
    let selected: Projection | undefined;
    // The middleware's conditions are left out: a write may take a document out of them, and still has an answer.
    const { rows } = await reads.rows(operation, WHOLE_DOCUMENTS, (added, projection) => {
      ({ selected } = added);
      return 'last' in origin
        ? reads.commands.aggregate(
            [...literalStages(origin.last), ...shaping([], projection)],
            1,
            added.options,
          )
        : reads.commands.findOne(origin.bound().filter, merged({ projection }, added.options));
    });
    return rows[0] ?? (selected ? reads.hydrate(plainCopyOf(row), selected) : row);
  }
}
