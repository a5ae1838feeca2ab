import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { serveThings, type Ask, type Exchange } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { COMPACT_LAWS } from './mongoose/compact-laws.js';
import { expectedOf } from './mongoose/expected.js';
import { LAWS, question, type Question } from './mongoose/laws.js';
import { mended, readAgain, writtenBack } from './mongoose/write-back.js';
import { drift } from './random/drift.js';
import { VIEWER } from './random/ids.js';
import { essence, listOf, record, yes } from './random/plain.js';
import { documentOf, idOf, rowsWith, storable, type Row } from './random/rows.js';
import { VALUE_NAMES } from './random/selections.js';
import { openTraits, type Traits } from './random/traits.js';

const server = database('standalone');

/** The stored rows, with the API and mongoose on them. `exchanges` collects what is asked. */
async function setUp(traits: Traits, given: Row[]) {
  const rows = storable(given, traits);
  const stored = rows.map((row) => documentOf(row, traits));
  const api = await serveThings(server, traits);
  await api.load(stored);
  const exchanges: Exchange[] = [];
  const ask: Ask = async (...call) => {
    const exchange = await api.askAs(VIEWER)(...call);
    exchanges.push(exchange);
    return exchange;
  };
  const finding = (claim: string, more: object = {}): Finding => ({
    claim,
    evidence: { traits, stored, exchanges, ...more },
  });
  return { api, ask, rows, exchanges, finding, expected: await expectedOf(server, traits, rows) };
}

interface Reads {
  traits: Traits;
  rows: Row[];
  questions: Question[];
}

async function judgeReads({ traits, rows, questions }: Reads, tally: Tally) {
  const { api, ask, exchanges, finding, expected } = await setUp(traits, rows);
  for (const each of questions) {
    exchanges.length = 0;
    const law = LAWS[each.law] ?? COMPACT_LAWS[each.law]!;
    const sides = await law({ ...each, traits, ask, select: api.select, expected });
    if (sides && !isDeepStrictEqual(sides.got, sides.wanted)) return finding(`Broken: ${each.law}`, sides);
    tally('a law applies', sides !== undefined);
    if (sides) tally('several things are compared', Array.isArray(sides.got) && sides.got.length > 1);
  }
  return undefined;
}

it('reads what mongoose reads', { timeout: TIMEOUT }, () =>
  check({
    cases: record<Reads>({
      traits: openTraits,
      rows: rowsWith(fc.constant({})),
      questions: listOf(question, 10, 10),
    }),
    runs: 30,
    judge: judgeReads,
    shares: { 'a law applies': 0.75, 'several things are compared': 0.45 },
  }),
);

it('crosses and groups by what mongoose populates', { timeout: TIMEOUT }, () => {
  const compactQuestion = fc
    .tuple(question, fc.constantFrom(...Object.keys(COMPACT_LAWS)))
    .map(([each, law]) => ({ ...each, law }));
  return check({
    cases: record<Reads>({
      traits: openTraits.map((traits) => ({ ...traits, readers: true, compact: true })),
      rows: rowsWith(fc.constant({})),
      questions: listOf(compactQuestion, 5, 5),
    }),
    runs: 4,
    judge: judgeReads,
    shares: { 'several things are compared': 0.3 },
  });
});

interface Repairs {
  traits: Traits;
  /** With `mends`, the owner sends new values, and not those that were read. */
  rows: (Row & { mends?: boolean })[];
}

async function judgeRepairs({ traits, rows: given }: Repairs, tally: Tally) {
  const own = given.map((row) => ({ ...row, owner: VIEWER, deleted: false }));
  const { api, ask, exchanges, finding, expected } = await setUp(traits, own);
  const thing = api.select('Self', { fields: VALUE_NAMES, links: [{ name: 'link' }, { name: 'links' }] });
  // What these change on its way out is changed again after it was written back.
  const readsAsStored = !traits.getters && !traits.initHook && !traits.selects;

  for (const row of storable(own, traits)) {
    const id = idOf(row, traits);
    if (!expected.isKept({ id })) continue;
    exchanges.length = 0;
    const read = async () => (await ask('getIdSelfThingsWhole', { id }, thing)).value;
    const storedNow = async () => (await api.read()).find(({ _id }) => String(_id) === id);

    tally(
      'the document did not fit its schema',
      (await expected.misfits(documentOf(row, traits))).length > 0,
    );
    const before = await read();
    if (before?.id !== id) return finding('The owner cannot read a document.');
    const data = row.mends ? mended('size' in before) : writtenBack(before);
    if ((await ask('updateThing', { data: { ...data, id } }, '{ id }')).errors)
      return finding(`The owner cannot ${row.mends ? 'mend' : 'write back'} a document.`);
    const after = (await storedNow())!;
    if ((await expected.misfits(after)).length > 0)
      return finding('An update of every path left a value that does not fit the schema.', { after });
    if (!row.mends && readsAsStored && !isDeepStrictEqual(essence(await read()), essence(readAgain(before))))
      return finding('Writing back what was read changed it.', { after });
    if ((await ask('deleteThing', { id }, '{ id }')).errors || (await storedNow()))
      return finding('The owner cannot delete a document.');
  }
  return undefined;
}

it('lets the owner read, write back, mend and delete a drifted document', { timeout: TIMEOUT }, () =>
  check({
    cases: record<Repairs>({
      traits: openTraits,
      rows: rowsWith(record({ drift: listOf(drift, 1, 3), mends: yes(35) })).map((rows) => rows.slice(0, 5)),
    }),
    runs: 12,
    judge: judgeRepairs,
    shares: { 'the document did not fit its schema': 0.25 },
  }),
);
