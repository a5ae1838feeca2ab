import { LIST_RELATIONS, RELATIONS } from '../random/fields.js';
import { idText } from '../random/ids.js';
import type { Plain } from '../random/plain.js';
import type { Law, Trial } from './laws.js';

/** A link that the schema has, and for each thing the ids that `populate()` gives for it. */
async function populated({ expected, traits, key }: Trial, names: readonly string[]) {
  const declared = names.filter((name) => traits.variants || RELATIONS[name]?.ref !== 'Big');
  const name = declared[key % declared.length]!;
  const things = await Promise.all(
    expected.all.filter(expected.isKept).map(async (each) => {
      const served = await expected.serve(each, { links: [{ name }] }, 'Mixed');
      return { id: each.id, ids: [served[`${name}0`] ?? []].flat().map((link) => (link as Plain).id) };
    }),
  );
  return { name, things };
}

/** What holds of the reads that only the compact style has. */
export const COMPACT_LAWS: Record<string, Law> = {
  async 'A condition across a link holds where populate() gives a match.'(trial) {
    const { name, things } = await populated(trial, ['link', 'links', ...LIST_RELATIONS]);
    // A condition refuses an id that does not fit the schema.
    const fitting = things.flatMap(({ ids }) => ids).filter((id) => !String(id).startsWith('legacy'));
    const id = fitting[trial.pageSize] ?? idText('#0', trial.traits);
    const target = { id: { eq: id } };
    const where = { [name]: name === 'link' ? target : { some: target } };
    const { value } = await trial.ask('things', { where }, '{ nodes { id } }');
    const [got, wanted] = [value?.nodes as Plain[] | undefined, things.filter(({ ids }) => ids.includes(id))];
    return { got: got?.map((each) => each.id).sort(), wanted: wanted.map((each) => each.id).sort() };
  },

  async 'The groups of a reference are what populate() gives.'(trial) {
    const { name, things } = await populated(trial, ['link', 'links']);
    const selection = `{ groups(by: [{ ${name}: VALUE }]) { key { to: ${name} { id } } count } }`;
    const { value } = await trial.ask('thingStats', {}, selection);
    const keys = things.flatMap(({ ids }) => (ids.length > 0 ? [...new Set(ids)] : [null]));
    const wanted = [...new Set(keys)].map((key) => [key, keys.filter((each) => each === key).length]);
    const got = value?.groups.map(({ key, count }) => [key.to?.id ?? null, count]);
    return { got: got?.sort(), wanted: wanted.sort() };
  },
};
