import type { Filter } from '../../config/options.js';
import { allOf } from '../conditions.js';

/**
 * The documents that a read may reach. The store reads nothing without one. It can be narrowed, and never widened.
 * ESLint lets no file outside this folder make one.
 */
export class Bound {
  readonly #filter: Filter;

  constructor(filter: Filter) {
    this.#filter = filter;
  }

  get filter(): Filter {
    return this.#filter;
  }

  and(...filters: readonly Filter[]): Bound {
    return new Bound(allOf(this.#filter, ...filters));
  }
}
