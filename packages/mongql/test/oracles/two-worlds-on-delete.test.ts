import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { it } from 'vitest';
import { serveThings } from './harness/api.js';
import { TIMEOUT, check, type Finding, type Tally } from './harness/check.js';
import { database } from './harness/database.js';
import { VIEWER } from './random/ids.js';
import { record, sometimes, yes } from './random/plain.js';
import { content, idOf, rowsWith, storable } from './random/rows.js';
import { guardedTraits, type Traits } from './random/traits.js';
import { viewsOn, worldsOf, type TwinRow } from './two-worlds/sight.js';

// `onDelete` writes what the viewer may not, so it cannot be one of the doors. `restrict` tells of a holder by design.

interface Case {
  traits: Traits;
  rows: TwinRow[];
  onDelete: 'cascade' | 'unset';
}

const server = database('standalone');

const cases = record<Case>({
  traits: guardedTraits.map(({ marks: { link, links, ...marks } = {}, ...traits }) => ({ ...traits, marks })),
  rows: rowsWith(
    record<Pick<TwinRow, 'twin' | 'vanishes'>>({ twin: sometimes(90, content), vanishes: yes(50) }),
  ),
  onDelete: fc.constantFrom('cascade', 'unset', 'unset'),
});

async function judge({ traits, rows, onDelete }: Case, tally: Tally): Promise<Finding | undefined> {
  const scene = { traits, viewer: VIEWER, rows: storable(rows, traits) };
  const worlds = worldsOf(scene);
  const fields = { link: { onDelete }, links: { onDelete } };
  const api = await serveThings(server, traits, {
    change: ({ mongql }) => void Object.assign(mongql!.fields!, fields),
  });
  for (const row of scene.rows.filter((each) => viewsOn(each, scene).includes('Self'))) {
    const id = idOf(row, traits);
    const answers = [];
    for (const world of worlds) {
      await api.load(world);
      const { value, errors } = await api.askAs(VIEWER)('deleteThing', { id }, api.select('Self'));
      const left = await api.read();
      const untouched = world.filter((thing) => left.some((now) => isDeepStrictEqual(now, thing)));
      tally('a holder is written', world.length - untouched.length > 1);
      answers.push({ value, errors });
    }
    if (!isDeepStrictEqual(answers[0], answers[1]))
      return {
        claim: 'The answers differ by the holders that the viewer may not read.',
        evidence: { traits, onDelete, worlds, id, answers },
      };
  }
  return undefined;
}

it('answers a delete alike, whatever hidden documents refer to its target', { timeout: TIMEOUT }, () =>
  check({ cases, runs: 6, judge, shares: { 'a holder is written': 0.15 } }),
);
