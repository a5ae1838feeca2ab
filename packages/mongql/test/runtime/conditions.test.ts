import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { resource, serve } from '../support/serve.js';

/** Stores rows, and gives a function that finds their positions by a `where`, or by a `filter` given as an object. */
async function serveItems(definition: object, rows: object[], options: object = {}) {
  const api = await serve({
    Schemas: [resource('item', { n: Number, ...definition }, { owner: false }, options)],
  });
  await api.collection('Item').insertMany(rows.map((row, n) => ({ n, ...row })));
  const find = async (condition: string | object) => {
    const given =
      typeof condition === 'string'
        ? `where: ${condition}`
        : `filter: ${JSON.stringify(JSON.stringify(condition))}`;
    const found = await api.value(`{ getFilteredMixedItemsWhole(${given}, orderBy: [{ n: ASC }]) { n } }`);
    return found.map(({ n }) => n);
  };
  return { ...api, find };
}

describe('exists', () => {
  it('holds for a list that has a null in it', async () => {
    const values = [['a', null], [null], [], null];
    const { find } = await serveItems({ tags: [String], json: mongoose.Schema.Types.Mixed }, [
      ...values.map((value) => ({ tags: value, json: value })),
      {},
    ]);
    expect(await find('{ tags: { exists: true } }')).toEqual([0, 1, 2]);
    expect(await find('{ tags: { exists: false } }')).toEqual([3, 4]);
    expect(await find('{ json: { exists: true } }')).toEqual([0, 1, 2]);
    expect(await find('{ tags: { some: { exists: false } } }')).toEqual([0, 1]);
  });
});

describe('a date is found by what was served', () => {
  const servedAs = (scalar: string, type: unknown = Date) => ({ type, mongql: { scalar } });
  const march = (day: number, time = '15:30:00.000') => new Date(`2024-03-0${day}T${time}Z`);

  it('as a Date', async () => {
    const days = [march(4, '23:59:59.999'), march(5, '00:00:00.000'), march(5), march(6, '00:00:00.000')];
    const { find, value } = await serveItems(
      { day: servedAs('Date') },
      days.map((day) => ({ day })),
    );
    expect((await value('{ getMixedItemsWhole { day } }'))[2]).toEqual({ day: '2024-03-05' });
    const cases = { eq: [1, 2], ne: [0, 3], gt: [3], gte: [1, 2, 3], lt: [0], lte: [0, 1, 2] };
    for (const [operator, found] of Object.entries(cases)) {
      expect(await find(`{ day: { ${operator}: "2024-03-05" } }`), operator).toEqual(found);
      expect(await find({ day: { [`$${operator}`]: '2024-03-05' } }), operator).toEqual(found);
    }
    expect(await find('{ day: { in: ["2024-03-04", "2024-03-06"] } }')).toEqual([0, 3]);
    expect(await find('{ day: { eq: "2024-03-05T15:30:00.000Z" } }')).toEqual([2]);
    const byVariable = 'query($where: MixedItemWhereInput) { getFilteredMixedItemsCount(where: $where) }';
    expect(await value(byVariable, undefined, { where: { day: { eq: '2024-03-05' } } })).toBe(2);
  });

  it('as a Timestamp', async () => {
    const { find, value } = await serveItems({ at: servedAs('Timestamp') }, [
      { at: march(4) },
      { at: march(5) },
    ]);
    const [, { at }] = await value('{ getMixedItemsWhole { at } }');
    expect(at).toBe(march(5).getTime());
    expect(await find(`{ at: { eq: ${at} } }`)).toEqual([1]);
    expect(await find({ at: { $lt: at } })).toEqual([0]);
  });

  it('as a Date in a list, where one item has to be on the day', async () => {
    const { find, error } = await serveItems(
      { days: servedAs('Date', [Date]), legs: [{ stops: [{ day: servedAs('Date') }] }] },
      [[1, 9], [5], [3, 4], [2]].map((each) => ({
        days: each.map((day) => march(day)),
        legs: [{ stops: each.map((day) => ({ day: march(day) })) }],
      })),
    );
    expect(await find({ days: '2024-03-05' })).toEqual([1]);
    expect(await find({ 'legs.stops.day': '2024-03-05' })).toEqual([1]);
    expect(await find({ 'legs.stops.day': { $nin: ['2024-03-05', '2024-03-02'] } })).toEqual([0, 2]);
    const some = '["2024-03-09", "2024-03-03", "2024-03-04", "2024-03-03"]';
    expect(await find(`{ days: { some: { in: ${some} } } }`)).toEqual([0, 2]);
    expect(await find(`{ days: { every: { in: ${some} } } }`)).toEqual([2]);
    expect(await find(`{ days: { some: { nin: ${some} } } }`)).toEqual([0, 1, 3]);
    const everyOtherDay = (length: number) => {
      const days = Array.from({ length }, (_, n) =>
        new Date(Date.UTC(2024, 2, 2 + 2 * n)).toISOString().slice(0, 10),
      );
      return `{ days: { some: { in: ${JSON.stringify(days)} } } }`;
    };
    expect(await find(everyOtherDay(62))).toEqual([2, 3]);
    expect((await error(`{ getFilteredMixedItemsCount(where: ${everyOtherDay(63)}) }`)).code).toBe(
      'LIMIT_EXCEEDED',
    );
  });
});

describe('text ids', () => {
  it('are found exactly and by an index, alone or in a list', async () => {
    const ids = ['aB', 'Ab', ...Array.from({ length: 200 }, (_, n) => `k${n}`)];
    const { find, reads, connection } = await serveItems(
      {
        code: { type: String, ref: 'Item', index: true },
        pals: { type: [{ type: String, ref: 'Item' }], index: true },
        _id: String,
      },
      ids.map((id, n) => ({ _id: `i${n}`, code: id, pals: [id] })),
      { collation: { locale: 'en', strength: 2 } },
    );
    for (const [where, found, examined] of [
      ['{ id: { in: ["i0", "I1", "i9"] } }', [0, 9], 3],
      ['{ code: { in: ["aB", "k7"] } }', [0, 9], 3],
      ['{ pals: { some: { eq: "Ab" } } }', [1], 2],
      ['{ pals: { some: { in: ["aB", "k7"] } } }', [0, 9], 3],
    ] as const) {
      expect(await find(where), where).toEqual(found);
      const { find: name, filter, sort, collation } = reads.findLast((read) => read.name === 'find')!.command;
      const { executionStats } = await connection.db!.command({
        explain: { find: name, filter, sort, collation },
      });
      expect(executionStats.totalDocsExamined, where).toBe(examined);
    }
    expect(await find('{ n: { lt: 3 }, pals: { none: { eq: "Ab" } } }')).toEqual([0, 2]);
  });
});
