import fc from 'fast-check';
import { execute as reference, parse, type DocumentNode } from 'graphql';
import type mongoose from 'mongoose';
import { it } from 'vitest';
import { execute } from '../../src/index.js';
import { differenceOf, hasBubbled, isOverLimit } from './execute/compare.js';
import { observe } from './execute/observe.js';
import { operationOf } from './execute/operations.js';
import { WRAPS, wrapInPlace, type Wrap } from './execute/wrap.js';
import { serveThings, type Api } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { VIEWER } from './random/ids.js';
import { listOf, record, sometimes, yes, type Plain } from './random/plain.js';
import { profile, type Profile } from './random/roles.js';
import { documentOf, rowsWith, sharing, storable, type Row } from './random/rows.js';
import { guardedTraits, roleTraits, type Traits } from './random/traits.js';
import { ownResolvers } from './two-worlds/own-resolvers.js';

interface Visit {
  viewer?: string;
  profile?: Profile;
  /** What is done to the schema in place, for this visit. */
  wrap?: Wrap;
}

/** One parsed document, which `execute` gets for all the visits. Each has variables of its own. */
interface Query {
  key: number;
  visits: Visit[];
}

interface Case {
  traits: Traits;
  rows: Row[];
  setting: { documents?: number; requires?: boolean; hasOwnResolvers?: boolean };
  queries: Query[];
}

const server = database('standalone', { isSearched: true, isWatched: true });

const visit = record<Visit>({
  viewer: sometimes(90, fc.constantFrom(VIEWER, VIEWER, '@1')),
  profile,
  wrap: sometimes(12, fc.constantFrom(...WRAPS)),
});

const cases = record<Case>({
  traits: fc.oneof(guardedTraits, roleTraits, roleTraits),
  rows: rowsWith(sharing),
  setting: record<Case['setting']>({
    documents: sometimes(40, fc.integer({ min: 3, max: 16 })),
    requires: yes(60),
    hasOwnResolvers: yes(25),
  }),
  queries: listOf(record<Query>({ key: fc.nat(), visits: listOf(visit, 3, 3) }), 12, 12),
});

/** Many rows lack these, so a null has to bubble. */
function requirePaths(schema: mongoose.Schema) {
  for (const path of ['note', 'n', 'box.s', 'items.n']) schema.path(path).required(true);
}

const timesIn = (reads: string[], read: string) => reads.filter((each) => each === read).length;

async function judgeVisit(
  api: Api,
  source: string,
  kept: DocumentNode,
  visitor: Visit,
  variables: Plain,
  tally: Tally,
) {
  const ask = (run: typeof execute, document: DocumentNode) =>
    observe(server.client(), () =>
      run({
        schema: api.schema,
        document,
        rootValue: 'the root',
        contextValue: api.contextOf(visitor.viewer, visitor.profile),
        variableValues: structuredClone(variables),
      }),
    );
  // graphql-js gets a document that nothing is known of.
  const [wanted, got] = [await ask(reference, parse(source)), await ask(execute, kept)];
  tally('the quick way is taken', got.way === 'quick');
  tally('it falls back after a read', got.way === 'fell back' && got.reads.length > 0);
  tally('it is left to graphql-js', got.way === 'graphql-js');
  tally('a null bubbles', hasBubbled(wanted.result));
  tally('the limit is met', isOverLimit(wanted.result));
  if (got.way === 'quick') tally('a quick answer takes several reads', got.reads.length > 1);

  const evidence = { source, variables, visitor, got, wanted };
  const difference = differenceOf(got.result, wanted.result, readsSideBySide(source));
  if (difference) return { claim: `The result differs in ${difference}.`, evidence };
  if (got.way === 'fell back' && !got.result.errors)
    return { claim: 'It fell back with no error.', evidence };
  if (
    got.way !== 'graphql-js' &&
    got.reads.some((read) => timesIn(got.reads, read) > Math.max(1, timesIn(wanted.reads, read)))
  )
    return { claim: 'A read was made twice.', evidence };
  return undefined;
}

/** Whether a query has several roots, or several members of a page. */
function readsSideBySide(source: string) {
  const count = (pattern: RegExp) => source.match(pattern)?.length ?? 0;
  return (
    count(/\b(get[A-Z]\w+|things?|thingStats|me|user|(find|count|bounded)[A-Z]\w+|held|copied)\b/g) > 1 ||
    count(/\b(data|edges|nodes|pageInfo|groups)\b/g) > 1
  );
}

async function judge({ traits, rows, setting, queries }: Case, tally: Tally): Promise<Finding | undefined> {
  const api = await serveThings(server, traits, {
    options: {
      ...(setting.hasOwnResolvers && ownResolvers(traits)),
      ...(setting.documents && { limits: { documents: setting.documents } }),
    },
    change: setting.requires ? requirePaths : undefined,
  });
  const stored = storable(rows, traits).map((row) => documentOf(row, traits));
  await Promise.all([api.load(stored), api.loadViewer()]);
  for (const { key, visits } of queries) {
    const { source, drawVariables, pickSelected } = operationOf(api.schema, traits, key);
    const kept = parse(source);
    for (const each of visits) {
      const selected = each.wrap && pickSelected();
      const unwrap = selected && wrapInPlace(api.schema, each.wrap!, selected);
      const finding = await judgeVisit(api, source, kept, each, drawVariables(), tally);
      unwrap?.();
      if (finding) return { ...finding, evidence: { traits, setting, stored, ...finding.evidence } };
    }
  }
  return undefined;
}

it('answers as graphql-js does, and reads nothing twice', { timeout: TIMEOUT }, () =>
  check({
    cases,
    runs: 12,
    judge,
    shares: {
      'the quick way is taken': 0.35,
      'a quick answer takes several reads': 0.2,
      'it falls back after a read': 0.03,
      'it is left to graphql-js': 0.1,
      'a null bubbles': 0.05,
      'the limit is met': 0,
    },
  }),
);
