import type { GraphQLObjectType } from 'graphql';
import fc from 'fast-check';
import { buildSchema, print, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { Mongql, type Generated } from '../../src/index.js';
import { invalidIn } from '../support/inspect.js';
import { apis, optionsOf } from './random-apis.js';

const SEED = Number(process.env.ORACLE_SEED ?? 4);
const RUNS = 25 * Number(process.env.ORACLE_FACTOR ?? 1);
const CLASSIC_TYPE = /^(Self|Others|Mixed|Create|Update|Pagination)|(Interface|Union)$/;
const sdlOf = ({ TransformedTypedefs }: Generated) => print(TransformedTypedefs.DocumentNode);

/** Each `Type.field` that has a resolver. */
const resolved = ({ TransformedResolvers: { obj } }: Generated) =>
  Object.entries(obj).flatMap(([key, map]) =>
    key === 'External'
      ? []
      : Object.entries(map).flatMap(([type, members]) =>
          Object.keys(members).map((member) => [type, member] as const),
        ),
  );

test('any schemas and options give valid SDL, resolvers and operations, and the same bytes twice', () => {
  const reached = new Set<string>();
  const property = fc.property(apis, (api) => {
    const options = optionsOf(api);
    const first = new Mongql(options).generateSync();
    const sdl = sdlOf(first);
    const schema = buildSchema(sdl);
    expect(validateSchema(schema)).toEqual([]);
    expect(invalidIn(schema, first.OperationNodes)).toEqual([]);
    for (const part of ['StatsGroupObject', 'search:']) if (sdl.includes(part)) reached.add(part);

    const classic = Object.keys(schema.getTypeMap()).filter((name) => CLASSIC_TYPE.test(name));
    if (api.access?.styles.join() === 'compact') expect(classic).toEqual([]);

    const pairs = resolved(first);
    const stray = pairs.filter(([name, member]) => {
      const type = schema.getType(name) as GraphQLObjectType;
      return (
        !type || !(member === '__resolveType' || (type.getValue?.(member) ?? type.getFields?.()[member]))
      );
    });
    expect(stray).toEqual([]);
    const coordinates = new Set(pairs.map((pair) => pair.join('.')));
    const roots = [schema.getQueryType(), schema.getMutationType()].flatMap((type) =>
      Object.keys(type?.getFields() ?? {}).map((name) => `${type!.name}.${name}`),
    );
    expect(roots.filter((name) => !coordinates.has(name) && name !== 'Query._empty')).toEqual([]);

    const again = new Mongql({ ...options, Schemas: options.Schemas.toReversed() }).generateSync();
    expect(sdlOf(again)).toBe(sdl);
    expect(print(again.OperationNodes)).toBe(print(first.OperationNodes));
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect([...reached].sort()).toEqual(['StatsGroupObject', 'search:']);
});

const PARTS = [
  [{ mutation: false }, /^Mutation\b/],
  [{ mutation: { delete: false } }, /^Mutation\.(delete|\w+Delete$)/],
  [{ query: { cursor: false } }, /^Query\.getCursor|Connection\b|Edge\b|^PageInfo\b/],
  [{ query: { paginated: false } }, /Paginat/],
  [{ query: { count: false } }, /^Query\..*Count$/],
  [{ query: { filtered: false } }, /^Query\.getFiltered|Stats|Group/],
  [{ object: { others: false } }, /Others/],
  [{ input: { update: false } }, /^Update|UpdateInput\b|^Mutation\.(update|\w+Update$)/],
  [{ interface: false }, /Interface\b/],
  [{ union: false }, /Union\b/],
  [{ enum: false }, /(?<!As|Grouping)Enum(WhereInput|WhereListInput)?\b/],
] as const;

test('a part that is switched off is gone from typedefs and resolvers', () => {
  const property = fc.property(apis, fc.constantFrom(...PARTS), (api, [generate, pattern]) => {
    // No narrower level may switch the part on again.
    const plain = JSON.parse(
      JSON.stringify(api, (key, value) => (/^generate/.test(key) ? undefined : value)),
    );
    const result = new Mongql({ ...optionsOf(plain), generate }).generateSync();
    const types = Object.values(buildSchema(sdlOf(result), { assumeValid: true }).getTypeMap());
    const coordinates = types.flatMap((type) => [
      type.name,
      ...Object.keys('getFields' in type ? type.getFields() : {}).map((name) => `${type.name}.${name}`),
    ]);
    const all = [...coordinates, ...resolved(result).map((pair) => pair.join('.'))];
    expect(all.filter((name) => !name.startsWith('__') && pattern.test(name))).toEqual([]);
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
});
