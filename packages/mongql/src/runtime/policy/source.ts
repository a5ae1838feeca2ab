import type { Filter } from '../../config/options.js';
import type { Bound } from './bound.js';

/** What a read must bring along for the roles on its documents to be told. */
export interface Questions {
  /** Stored paths. */
  readonly paths: readonly string[];
  /** Filters, of which MongoDB says whether each document matches. */
  readonly tests: readonly Filter[];
}

/** The answers for one document. */
export interface Facts {
  idsAt(path: string): readonly unknown[];
  matches(test: Filter): boolean;
}

/** What the policy needs of a collection. */
export interface Source {
  /** Turns a filter of the server's own into stored values. */
  cast(filter: Filter): Filter;
  /** The same for a filter that never changes. */
  castConstant(filter: Filter): Filter;
  /** The facts of each document in a bound, or nothing when there are more than `most`. */
  findFacts(bound: Bound, questions: Questions, most: number): Promise<Facts[] | undefined>;
}
