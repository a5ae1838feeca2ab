import fc from 'fast-check';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { TOPOLOGIES, refTo, resource, serve } from '../support/serve.js';

const idOf = (n: number) => new mongoose.Types.ObjectId(n.toString(16).padStart(24, '0'));
const number = fc.integer({ min: 0, max: 3 });
const text = fc.constantFrom('', 'a', 'A', 'ab', 'b', 'a.b');
const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 4 });
const partial = (members: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(members, { requiredKeys: [], noNullPrototype: true });

/** A condition in both of a client's languages, with its meaning as a function. */
interface Condition {
  where: object;
  filter: object;
  holds: (document) => boolean;
}

const comparisons = {
  eq: (value, operand) => value === operand,
  ne: (value, operand) => value !== operand,
  gt: (value, operand) => typeof value === typeof operand && value > operand,
  gte: (value, operand) => typeof value === typeof operand && value >= operand,
  lt: (value, operand) => typeof value === typeof operand && value < operand,
  lte: (value, operand) => typeof value === typeof operand && value <= operand,
};

function valueCondition(operand: fc.Arbitrary<unknown>, isText: boolean): fc.Arbitrary<Condition> {
  const of = (name: string, value: unknown, holds: Condition['holds']) => ({
    where: { [name]: value },
    filter: { [`$${name}`]: value },
    holds,
  });
  return fc.oneof(
    fc
      .tuple(fc.constantFrom(...Object.entries(comparisons)), operand)
      .map(([[name, compare], value]) => of(name, value, (stored) => compare(stored, value))),
    fc
      .tuple(fc.boolean(), fc.array(orNull(operand), { maxLength: 3 }))
      .map(([within, list]) => of(within ? 'in' : 'nin', list, (stored) => list.includes(stored) === within)),
    fc.boolean().map((exists) => ({
      where: { exists },
      filter: { [exists ? '$ne' : '$eq']: null },
      holds: (stored) => (stored !== null) === exists,
    })),
    ...(isText
      ? [
          fc
            .tuple(
              fc.constantFrom(
                ['contains', 'includes', '', ''],
                ['startsWith', 'startsWith', '^', ''],
                ['endsWith', 'endsWith', '', '$'],
              ),
              text,
              fc.boolean(),
            )
            .map(([[name, method, start, end], part, ignoreCase]) => ({
              where: { [name]: part, ignoreCase },
              filter: { $regex: start + part.replace('.', '\\.') + end, $options: ignoreCase ? 'i' : '' },
              holds: (stored) =>
                typeof stored === 'string' &&
                (ignoreCase ? stored.toLowerCase()[method](part.toLowerCase()) : stored[method](part)),
            })),
        ]
      : []),
  );
}

const read = (document, path: string) =>
  path.split('.').reduce((value, key) => value?.[key], document) ?? null;
const nested = (path: string, value: unknown) =>
  path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value) as object;
const at = (path: string, condition: fc.Arbitrary<Condition>) =>
  condition.map(({ where, filter, holds }) => ({
    where: nested(path, where),
    filter: { [path]: filter },
    holds: (document) => holds(read(document, path)),
  }));
const quantified = (item: fc.Arbitrary<Condition>, negate: (filter: object) => object) =>
  fc.tuple(fc.constantFrom('some', 'every', 'none'), item).map(([name, { where, filter, holds }]) => ({
    where: { [name]: where },
    filter:
      name === 'some'
        ? { $elemMatch: filter }
        : { $not: { $elemMatch: name === 'none' ? filter : negate(filter) } },
    holds: (list) => (name === 'none' ? !(list ?? []).some(holds) : (list ?? [])[name](holds)),
  }));

function conditions() {
  return fc.letrec<{ any: Condition }>((tie) => ({
    any: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(
        at('n', valueCondition(number, false)),
        at('s', valueCondition(text, true)),
        at('box.n', valueCondition(number, false)),
        at(
          'tags',
          quantified(valueCondition(text, true), (filter) => ({ $not: filter })),
        ),
        at(
          'parts',
          quantified(at('n', valueCondition(number, false)), (filter) => ({ $nor: [filter] })),
        ),
      ),
      fc.tuple(fc.constantFrom('and', 'or'), fc.array(tie('any'), { maxLength: 3 })).map(([name, list]) => ({
        where: { [name]: list.map(({ where }) => where) },
        filter: { [`$${name}`]: list.map(({ filter }) => filter) },
        holds: (document) => list[name === 'and' ? 'every' : 'some'](({ holds }) => holds(document)),
      })),
      tie('any').map(({ where, filter, holds }) => ({
        where: { not: where },
        filter: { $nor: [filter] },
        holds: (document) => !holds(document),
      })),
    ),
  })).any;
}

const orders = () =>
  fc.uniqueArray(fc.tuple(fc.constantFrom('n', 's', 'box.n', 'id'), fc.constantFrom(1, -1)), {
    maxLength: 3,
    selector: ([path]) => path,
  });
const sortOf = (order: [string, number][]) => order.map(([path, way]) => (way < 0 ? '-' : '') + path).join();
const orderByOf = (order: [string, number][]) =>
  order.map(([path, way]) => nested(path, way < 0 ? 'DESC' : 'ASC'));

const visible = partial({
  n: orNull(number),
  s: orNull(text),
  box: partial({ n: orNull(number) }),
  tags: fc.array(text, { maxLength: 3 }),
  parts: fc.array(partial({ n: orNull(number) }), { maxLength: 3 }),
});

const things = () =>
  resource('thing', {
    user: refTo('User'),
    n: Number,
    s: String,
    box: { n: Number },
    tags: [String],
    parts: [new mongoose.Schema({ n: Number }, { _id: false })],
  });

describe.each(TOPOLOGIES)('on %s', (topology) => {
  it('filters, sorts and pages as a plain evaluation in memory does', async () => {
    const { value, collection } = await serve({ Schemas: [things()] }, topology);
    const documents = fc
      .sample(visible, { seed: 1, numRuns: 30 })
      .map((each, index) => ({ ...each, _id: idOf(index + 1), id: String(idOf(index + 1)) }));
    await collection('Thing').insertMany(documents.toReversed());
    const ids = (list: { id: string }[]) => list.map(({ id }) => id);

    const property = fc.asyncProperty(
      conditions(),
      orders(),
      fc.integer({ min: 3, max: 12 }),
      async ({ where, filter, holds }, order, size) => {
        const compare = (a, b) => {
          for (const [path, way] of [...order, ['id', 1] as const]) {
            const [x, y] = [read(a, path), read(b, path)];
            if (x !== y) return (x === null || (y !== null && x < y) ? -1 : 1) * way;
          }
          return 0;
        };
        const expected = ids(documents.filter(holds).sort(compare));
        const typed = { where, orderBy: orderByOf(order) };
        const declared = '$where: MixedThingWhereInput, $orderBy: [MixedThingOrderByInput!]';
        expect(
          ids(
            await value(
              `query(${declared}) { getFilteredMixedThingsWhole(where: $where, orderBy: $orderBy) { id } }`,
              undefined,
              typed,
            ),
          ),
        ).toEqual(expected);

        const page = await value(
          'query($p: PaginationInput!) { getPaginatedMixedThingsWhole(pagination: $p) { count data { id } } }',
          undefined,
          { p: { filter, sort: sortOf(order), page: 2, limit: size } },
        );
        expect([page.count, ids(page.data)]).toEqual([expected.length, expected.slice(size, 2 * size)]);

        for (const [take, from, more, edge] of [
          ['first', 'after', 'hasNextPage', 'endCursor'],
          ['last', 'before', 'hasPreviousPage', 'startCursor'],
        ] as const) {
          const slices: string[][] = [];
          for (let info = { [more]: true }; info[more];) {
            const slice = await value(
              `query(${declared}, $c: String) { getCursorMixedThingsWhole(where: $where, orderBy: $orderBy, ${take}: ${size}, ${from}: $c) { edges { node { id } } pageInfo { ${more} ${edge} } } }`,
              undefined,
              { ...typed, c: info[edge] },
            );
            slices.push(ids(slice.edges.map(({ node }) => node)));
            info = slice.pageInfo;
          }
          expect((take === 'first' ? slices : slices.reverse()).flat()).toEqual(expected);
        }
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });
});
