import fc from 'fast-check';
import mongoose from 'mongoose';
import { expect, it } from 'vitest';
import { mayMatch } from '../../src/runtime/live/may-match.js';
import { surelyMatches } from '../../src/runtime/store/surely-matches.js';
import { connect } from '../support/serve.js';

const ids = ['a', 'b'].map((digit) => new mongoose.Types.ObjectId(digit.repeat(24)));
const leaf = fc.constantFrom<unknown>(...ids, String(ids[0]), 'x', 'X', '1', 1, 1.5, true, false, null);
const list = fc.array(leaf, { maxLength: 2 });
const value = fc.oneof(
  leaf,
  leaf,
  list,
  fc.tuple(list),
  fc.record({ c: leaf }),
  fc.tuple(fc.record({ c: list })),
);
const condition = fc.oneof(
  leaf,
  fc.record({ $eq: value }),
  fc.record({ $in: list }),
  fc.record({ $in: list, $ne: leaf }),
);
const one = fc.dictionary(fc.constantFrom('a', 'b', 'a.c', 'a.0'), condition, { minKeys: 1, maxKeys: 1 });
const two = fc.tuple(one, one);
const filter = fc.oneof(one, fc.record({ $or: two }), fc.record({ $and: two }), fc.record({ $nor: two }));

it.each([undefined, { locale: 'en', strength: 1 }])(
  'the quick yes and the quick no agree with MongoDB, under %j',
  async (collation) => {
    const things = (await connect('standalone')).db!.collection('things');
    const seed = Number(process.env.ORACLE_SEED ?? 1);
    await things.insertMany(
      fc.sample(fc.record({ a: value, b: value }, { requiredKeys: [] }), { seed, numRuns: 100 }),
    );
    const stored = await things.find().toArray();
    const said = { yes: 0, no: 0 };
    for (const each of fc.sample(filter, { seed, numRuns: 300 })) {
      const matching = new Set(
        (await things.find(each as object, { collation }).toArray()).map(({ _id }) => String(_id)),
      );
      const yes = stored.filter((row) => surelyMatches(each, row));
      const no = stored.filter((row) => !mayMatch(each, collation !== undefined)(row));
      const wrong = [
        ...yes.filter(({ _id }) => !matching.has(String(_id))),
        ...no.filter(({ _id }) => matching.has(String(_id))),
      ];
      expect(wrong, JSON.stringify(each)).toEqual([]);
      said.yes += yes.length;
      said.no += no.length;
    }
    expect(Math.min(said.yes, said.no)).toBeGreaterThan(100);
  },
);
