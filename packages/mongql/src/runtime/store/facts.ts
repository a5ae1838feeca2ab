import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { NOTHING } from '../conditions.js';
import type { Facts } from '../policy/source.js';
import { STORED, storedAt } from './documents.js';
import { idsIn } from './population.js';
import { keeping, type Projection } from './projection.js';
import { projectionStages } from './projection-stages.js';

/** On a stored row: those of its read's tests that it matches. */
const MATCHED = Symbol('matched');

/** The keys under which the verdicts travel. */
function verdictKeys(tests: readonly Filter[]): string[] {
  return tests.map((_, index) => `mongqlVerdict${index}`);
}

/** Starts a pipeline on one given document. It reads no stored one, and still has the collection's collation. */
export function literalStages(document: unknown): object[] {
  return [
    { $match: NOTHING },
    { $facet: { none: [{ $count: 'n' }] } },
    { $replaceWith: { $literal: document } },
  ];
}

/** Has MongoDB say of each document whether it matches each filter. The lookups read no collection. */
export function testStages(tests: readonly Filter[]): object[] {
  return verdictKeys(tests).map((as, index) => ({
    $lookup: {
      let: { row: '$$ROOT' },
      pipeline: [{ $documents: [{}] }, { $replaceWith: '$$row' }, { $match: tests[index] }, { $count: 'n' }],
      as,
    },
  }));
}

/** The last stages of a read: the verdicts that it asks for, and then its projection. */
export function shaping(tests: readonly Filter[] = [], projection: Projection | undefined): object[] {
  if (!projection) return testStages(tests);
  const kept = keeping(projection, verdictKeys(tests));
  // The stages for `$elemMatch` hold for one document alone, so MongoDB is left to refuse it.
  const hasElemMatch = Object.values(kept).some((value) => isRecord(value) && '$elemMatch' in value);
  return [...testStages(tests), ...(hasElemMatch ? [{ $project: kept }] : projectionStages(kept))];
}

/** Takes the verdicts out of rows that passed `testStages`, and keeps them for `factsOf`. */
export function takeVerdicts(rows: Row[], tests: readonly Filter[] = []): Row[] {
  const keys = verdictKeys(tests);
  for (const row of keys.length > 0 ? rows : []) {
    row[MATCHED] = tests.filter((_, index) => (row[keys[index] ?? ''] as unknown[]).length > 0);
    for (const key of keys) Reflect.deleteProperty(row, key);
  }
  return rows;
}

/** The facts of a document as it is stored, whatever middleware has made of it. Its read brought the verdicts, or they are given. */
export function factsOf(row: Row, matched?: readonly Filter[]): Facts {
  const stored = (row[STORED] as Row | undefined) ?? row;
  return {
    idsAt: (path) => valuesAt(stored, path.includes('.') ? path.split('.') : [path], 0, []),
    matches: (test) => (matched ?? (stored[MATCHED] as Filter[] | undefined))?.includes(test) ?? false,
  };
}

/** The same of a document that the user's code gave, which may be hydrated or populated. */
export function factsOfGiven(row: Row): Facts {
  return { idsAt: (path) => idsIn(storedAt(row, path)), matches: () => false };
}

/** As a filter finds them: it looks into a list, and not into a list in a list. */
function valuesAt(value: unknown, keys: readonly string[], step: number, into: unknown[]): unknown[] {
  const key = keys[step];
  for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
    if (item === undefined || item === null) continue;
    if (key === undefined) into.push(item);
    else if (typeof item === 'object' && !Array.isArray(item))
      valuesAt((item as Row)[key], keys, step + 1, into);
  }
  return into;
}
