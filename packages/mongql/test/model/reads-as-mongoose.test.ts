import fc from 'fast-check';
import mongoose from 'mongoose';
import { expect, test } from 'vitest';
import { selectAll } from '../support/inspect.js';
import { resource } from '../support/serve.js';
import { sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema, Types, mongo } = mongoose;
const database = sharedDatabase();

interface Leaf {
  readonly stored: fc.Arbitrary<unknown>;
  /** What a client should get for the document's value. */
  readonly wire: (value) => unknown;
  readonly fallback: unknown;
  readonly get?: (value) => unknown;
}
const same = (value: unknown) => value;
const word = fc.constantFrom('', 'a', 'Bc', '12', 'ü');
const date = fc.integer({ min: 0, max: 2e12 }).map((time) => new Date(time));
const LEAVES: Record<string, Leaf> = {
  String: { stored: word, wire: same, fallback: 'none', get: (text) => text && `<${text}>` },
  Number: { stored: fc.constantFrom(0, -1, 19.99, 2 ** 40), wire: same, fallback: 7, get: (n) => n && n * 2 },
  Boolean: { stored: fc.boolean(), wire: same, fallback: false },
  Date: { stored: date, wire: (value) => value.toISOString(), fallback: () => new Date(0) },
  Int32: { stored: fc.integer(), wire: same, fallback: 0 },
  Double: { stored: fc.constantFrom(1, 0.5), wire: Number, fallback: 2 },
  BigInt: { stored: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), wire: String, fallback: 1n },
  Decimal128: {
    stored: fc.constantFrom('0.10', '1E+30').map((text) => Types.Decimal128.fromString(text)),
    wire: String,
    fallback: '1.0',
  },
  ObjectId: { stored: fc.constant(viewer), wire: String, fallback: String(viewer) },
  UUID: {
    stored: fc.uuid().map((text) => new mongo.UUID(text)),
    wire: String,
    fallback: '09190f70-3d30-11e5-8814-0f4df9a59c41',
  },
  Buffer: {
    stored: word.map((text) => Buffer.from(text)),
    wire: (bytes) => bytes.toString('base64'),
    fallback: 'x',
  },
  Mixed: {
    stored: fc.constantFrom({ a: [1, null] }, 'text', 0, [{}]),
    wire: same,
    fallback: () => ({ b: 1 }),
  },
};

type Node =
  | { kind: 'leaf'; type: string; hasDefault: boolean; hasGetter: boolean }
  | { kind: 'list' | 'map'; of: Node }
  | { kind: 'nested' | 'subdocument'; fields: Node[]; hasDefault: boolean };

const rarely = fc.nat(3).map((n) => n === 0);
const leaf = fc.record({
  kind: fc.constant('leaf' as const),
  type: fc.constantFrom(...Object.keys(LEAVES)),
  hasDefault: rarely,
  hasGetter: rarely,
});
function nodes(depth: number, inside?: string): fc.Arbitrary<Node> {
  if (depth === 0) return leaf;
  const objectKinds = inside ? (['subdocument'] as const) : (['nested', 'subdocument'] as const);
  const containers = (['list', 'map'] as const).filter((kind) => kind === 'list' || inside !== 'map');
  return fc.oneof(
    { arbitrary: leaf, weight: 2 },
    ...containers.map((kind) => fc.record({ kind: fc.constant(kind), of: nodes(depth - 1, kind) })),
    fc.record({
      kind: fc.constantFrom(...objectKinds),
      fields: fc.array(nodes(depth - 1), { minLength: 1, maxLength: 3 }),
      hasDefault: rarely,
    }),
  );
}
const byKey = <T>(fields: Node[], make: (node: Node, key: string) => T) =>
  Object.fromEntries(fields.map((node, index) => [`f${index}`, make(node, `f${index}`)]));

function declare(node: Node, isItem = false): unknown {
  switch (node.kind) {
    case 'leaf': {
      const { fallback, get } = LEAVES[node.type]!;
      return {
        type: node.type,
        ...(node.hasDefault && !isItem && { default: fallback }),
        ...(node.hasGetter && get && { get }),
      };
    }
    case 'list':
      return [declare(node.of, true)];
    case 'map':
      return { type: Map, of: declare(node.of, true) };
    case 'nested':
      return byKey(node.fields, (field) => declare(field));
    case 'subdocument': {
      const type = new Schema(byKey(node.fields, (field) => declare(field)) as never, {
        _id: false,
        minimize: false,
      });
      return isItem ? type : { type, ...(node.hasDefault && { default: () => ({}) }) };
    }
  }
}

/** What an older version of an app may have left behind. */
const debris = fc.constantFrom(null, null, 'true', '5', 1, 2.5, true, new Date(1000));
const objectOf = (fields: Node[]) =>
  fc.record(
    byKey(fields, (field) => stored(field)),
    { requiredKeys: [], noNullPrototype: true },
  );
function stored(node: Node, isItem = false): fc.Arbitrary<unknown> {
  const proper =
    node.kind === 'leaf'
      ? LEAVES[node.type]!.stored
      : 'fields' in node
        ? objectOf(node.fields)
        : node.kind === 'list'
          ? fc.array(stored(node.of, true), { maxLength: 2 })
          : fc.dictionary(fc.constantFrom('k', 'j'), stored(node.of, true), { noNullPrototype: true });
  const isValue = node.kind === 'leaf' || (node.kind === 'list' && node.of.kind === 'leaf');
  return fc.oneof({ arbitrary: proper, weight: 4 }, isValue && !isItem ? debris : fc.constant(null));
}

function expected(node: Node, value, isItem = false): unknown {
  if (value === null || value === undefined) return node.kind === 'list' && !isItem ? [] : null;
  switch (node.kind) {
    case 'leaf':
      return LEAVES[node.type]!.wire(value);
    case 'list':
      return Array.from({ length: value.length }, (_, index) => expected(node.of, value[index], true));
    case 'map':
      return [...value.keys()].map((key) => ({ key, value: expected(node.of, value.get(key), true) }));
    default: {
      const object = byKey(node.fields, (field, key) => expected(field, value[key]));
      const isEmpty =
        node.kind === 'nested' &&
        (value.toJSON() === null || Object.values(object).every((member) => member === null));
      return isEmpty ? null : object;
    }
  }
}

test('GraphQL gives what the mongoose document gives, on lean and on hydrated reads', async () => {
  const cases = fc
    .array(nodes(3), { minLength: 1, maxLength: 5 })
    .chain((fields) =>
      fc.tuple(fc.constant(fields), fc.array(objectOf(fields), { minLength: 1, maxLength: 5 })),
    );
  const property = fc.asyncProperty(cases, async ([fields, rows]) => {
    const schema = resource(
      'thing',
      byKey(fields, (field) => declare(field)),
      {
        generate: {
          mutation: false,
          query: { filtered: false, paginated: false, cursor: false },
          input: false,
          object: { others: false, mixed: false },
        },
        TypeDefs: 'extend type Query { documents: [SelfThingObject!]! }',
        Resolvers: {
          Query: { documents: (_: unknown, _args: unknown, { Thing }) => Thing.find().sort('_id') },
        },
      },
    );
    const api = await database.serve({ Schemas: [schema] });
    await api.collection('Thing').deleteMany({});
    await api.collection('Thing').insertMany(rows.map((row) => ({ ...row, user: viewer })));
    const documents = await api.model('Thing').find().sort('_id');
    const wanted = JSON.parse(
      JSON.stringify(
        documents.map((document) => byKey(fields, (field, key) => expected(field, document[key]))),
      ),
    );
    const selection = selectAll(api.schema.getType('SelfThingObject'), false);
    expect(await api.value(`{ getSelfThingsWhole ${selection} }`)).toEqual(wanted);
    expect(await api.value(`{ documents ${selection} }`)).toEqual(wanted);
  });
  await fc.assert(property, { seed: 5, numRuns: 100 });
});
