import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { resource, serve } from '../support/serve.js';

const upTo = (length: number) => Array.from({ length }, (_, n) => n);

/** Stores rows with their positions as `n`. */
async function serveItems(
  rows: object[],
  change: (schema: mongoose.Schema) => void = () => undefined,
  more: object = {},
) {
  const schema = resource('item', { n: Number, rank: Number, ...more }, { owner: false });
  change(schema);
  const api = await serve({ Schemas: [schema] });
  await api.collection('Item').insertMany(rows.map((row, n) => ({ n, ...row })));

  /** The positions on each page, as the pages were read. */
  const pages = async (orderBy: string, size: number, way: 'first' | 'last' = 'first') => {
    const [from, more, next] =
      way === 'first' ? ['after', 'hasNextPage', 'endCursor'] : ['before', 'hasPreviousPage', 'startCursor'];
    const source = `query($cursor: String) { getCursorMixedItemsWhole(${way}: ${size}, ${from}: $cursor, orderBy: [${orderBy}]) {
      edges { node { n } } pageInfo { hasMore: ${more} cursor: ${next} } } }`;
    const found: number[][] = [];
    for (let at = { hasMore: true, cursor: null }; at.hasMore && found.length <= rows.length;) {
      const { edges, pageInfo } = await api.value(source, undefined, { cursor: at.cursor });
      found.push(edges.map(({ node }) => node.n));
      at = pageInfo;
    }
    return found;
  };
  /** One document a page, in the order's own direction. */
  const walk = async (orderBy: string, way: 'first' | 'last' = 'first') => {
    const found = (await pages(orderBy, 1, way)).flat();
    return way === 'first' ? found : found.reverse();
  };
  return { ...api, pages, walk };
}

const ranked = (ranks: unknown[]) => ranks.map((rank) => ({ rank }));

describe('cursors give each document once', () => {
  const decimalNaN = mongoose.Types.Decimal128.fromString('NaN');
  it.each([
    ['NaN', [1, NaN, null, decimalNaN, -Infinity, NaN], [2, 1, 3, 5, 4, 0], [0, 4, 1, 3, 5, 2]],
    [
      'MinKey and MaxKey',
      [new mongoose.mongo.MaxKey(), 1, new mongoose.mongo.MinKey(), null],
      [2, 3, 1, 0],
      [0, 1, 3, 2],
    ],
    ['mixed types', [true, 'x', 2, null, new Date(0), { a: 1 }], [3, 2, 1, 5, 0, 4], [4, 0, 5, 1, 2, 3]],
  ])('over %s', async (_, ranks, ascending, descending) => {
    const { walk } = await serveItems(ranked(ranks));
    for (const way of ['first', 'last'] as const) {
      expect(await walk('{ rank: ASC }', way), way).toEqual(ascending);
      expect(await walk('{ rank: DESC }', way), way).toEqual(descending);
    }
  });

  it('over lists, which MongoDB sorts by their least item upwards and by their greatest downwards', async () => {
    const { walk } = await serveItems(ranked([5, [1, 9], [], null, [6, 4]]));
    expect(await walk('{ rank: ASC }')).toEqual([2, 3, 1, 4, 0]);
    expect(await walk('{ rank: DESC }')).toEqual([1, 4, 0, 3, 2]);
    expect(await walk('{ rank: ASC }', 'last')).toEqual([2, 3, 0, 4, 1]);
    expect(await walk('{ rank: DESC }', 'last')).toEqual([0, 4, 1, 3, 2]);
  });

  it('over text ids that tie under a collation', async () => {
    const caseless = (schema: mongoose.Schema) =>
      schema.pre('find', function () {
        this.collation({ locale: 'en', strength: 2 });
      });
    const rows = ['a', 'bb', 'bB', 'Bb', 'c'].map((_id) => ({ _id, rank: 1 }));
    const { walk } = await serveItems(rows, caseless, { _id: String });
    const found = await walk('');
    expect([found[0], ...found.slice(1, 4).sort(), ...found.slice(4)]).toEqual(upTo(5));
    expect(await walk('{ rank: DESC }', 'last')).toEqual(found);
    expect(await walk('{ id: DESC }')).toEqual(found.toReversed());
  });

  it('where an init hook rewrites the path that they are sorted by', async () => {
    const { pages } = await serveItems(ranked([3, 1, 4, 2]), (schema) =>
      schema.pre('init', (stored: { rank: number }) => {
        stored.rank -= 10;
      }),
    );
    expect(await pages('{ rank: ASC }', 2)).toEqual([
      [1, 3],
      [0, 2],
    ]);
  });

  it.each([
    [
      'one',
      [3],
      [
        [0, 1, 2, 4, 5],
        [6, 7, 8, 9, 10],
        [11, 12, 13, 14, 15],
        [16, 17, 18, 19],
      ],
    ],
    ['more than a page, and the last', [...upTo(13), 19], [[13, 14, 15, 16, 17], [18]]],
  ])('where a post hook drops %s', async (_, dropped, expected) => {
    const { pages } = await serveItems(ranked(upTo(20)), (schema) =>
      schema.post('find', (found: { n: number }[]) => {
        found.splice(0, found.length, ...found.filter(({ n }) => !dropped.includes(n)));
      }),
    );
    expect(await pages('', 5)).toEqual(expected);
    expect((await pages('', 5, 'last')).reverse().flat()).toEqual(expected.flat());
  });
});

describe('cursors', () => {
  it('are refused for an order by a path that middleware does not select', async () => {
    const { pages, error } = await serveItems(ranked([3, 1, 2]), (schema) =>
      schema.pre('find', function () {
        this.select('n');
      }),
    );
    expect(
      await error('{ getCursorMixedItemsWhole(first: 1, orderBy: [{ rank: ASC }]) { edges { cursor } } }'),
    ).toEqual({
      code: 'BAD_USER_INPUT',
      message: 'A field of this order cannot be sorted by.',
    });
    expect(await pages('{ n: DESC }', 2)).toEqual([[2, 1], [0]]);
  });

  it('start an index scan at their position', async () => {
    const { value, reads, connection } = await serveItems(ranked(upTo(400).map((n) => n >> 1)), (schema) =>
      schema.index({ rank: 1, _id: 1 }),
    );
    for (const orderBy of ['orderBy: []', 'orderBy: [{ rank: ASC }]']) {
      const { pageInfo } = await value(
        `{ getCursorMixedItemsWhole(first: 200, ${orderBy}) { pageInfo { endCursor } } }`,
      );
      for (const page of ['first: 3, after', 'last: 3, before']) {
        await value(
          `{ getCursorMixedItemsWhole(${page}: "${pageInfo.endCursor}", ${orderBy}) { edges { cursor } } }`,
        );
        const { find, filter, sort, limit } = reads[0]!.command;
        const { executionStats } = await connection.db!.command({ explain: { find, filter, sort, limit } });
        expect(executionStats.nReturned).toBe(4);
        expect(executionStats.totalDocsExamined, `${page} ${orderBy}`).toBeLessThanOrEqual(6);
      }
    }
  });
});
