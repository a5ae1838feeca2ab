import { randomUUID } from 'node:crypto';
import { print } from 'graphql';
import mongoose from 'mongoose';
import { expect, test } from 'vitest';
import { extractOperation } from '../../src/index.js';
import { refTo, resource } from '../support/serve.js';
import { sharedDatabase } from '../support/shared-database.js';

const { Schema } = mongoose;
const { Mixed, ObjectId } = Schema.Types;
const database = sharedDatabase();

/** Ways of writing a schema that public applications use: the schema, an input, and what comes back. */
const IDIOMS: Record<string, () => [mongoose.Schema, data: object, expected: object]> = {
  'a game: another typeKey, text ids, hundreds of generated paths': () => {
    const owned = Object.fromEntries(
      Array.from({ length: 400 }, (_, index) => [`gear-${index}`, { $type: Boolean, default: false }]),
    );
    const schema = resource(
      'thing',
      {
        _v: { $type: Number, default: 0 },
        _ABtests: { $type: Mixed, default: () => ({}) },
        items: { owned, pets: { $type: Mixed, default: () => ({}) } },
        party: { _id: { $type: String, ref: 'Group' }, quest: { type: String } },
        reminders: [
          new Schema(
            { id: { $type: String, default: randomUUID, required: true } },
            { _id: false, typeKey: '$type' },
          ),
        ],
        history: { $type: Array, default: [] },
      },
      {},
      { typeKey: '$type', minimize: false, _id: false },
    );
    schema.add({ _id: { $type: String, default: randomUUID } });
    const data = { party: { _id: 'g', quest: { type: 'boss' } }, reminders: [{ id: 'r' }] };
    return [schema, data, { ...data, _v: 0, _ABtests: {}, items: { owned: { gear399: false }, pets: {} } }];
  },
  GeoJSON: () => [
    resource('thing', {
      at: {
        type: { type: String, enum: ['Point'], default: 'Point' },
        coordinates: { type: [Number], index: '2dsphere' },
      },
      area: {
        type: new Schema(
          { type: { type: String, required: true }, coordinates: [[[Number]]] },
          { _id: false },
        ),
      },
    }),
    { at: { coordinates: [1, 2] }, area: { type: 'Polygon', coordinates: [[[0, 1]]] } },
    { at: { type: 'Point', coordinates: [1, 2] }, area: { coordinates: [[[0, 1]]] } },
  ],
  'options that mongoose ignores, and types as lower-case text': () => [
    resource('thing', {
      a: { type: 'string', require: true, defualt: 1, description: 'x', es_indexed: true },
      b: { type: 'array', items: {} },
      c: { type: 'object' },
      d: { type: JSON },
      e: { type: Boolean, enum: [true] },
      f: { type: Array, of: String, enum: ['x'] },
      g: { type: String, ref: '' },
      h: { type: ObjectId, default: null },
    }),
    { a: 'x', b: [1], c: { k: 1 }, d: [2], e: true, f: ['x'], g: 'y' },
    { a: 'x', b: [1], c: { k: 1 }, d: [2], e: true, f: ['x'], g: 'y', h: null },
  ],
  'names that documents and GraphQL use too': () => {
    const data = {
      options: { a: 1 },
      collection: 'c',
      db: 'd',
      model: 'm',
      type: 't',
      query: 'q',
      length: 2,
      data: 'x',
      count: 1,
      parent: 'p',
    };
    const paths = Object.fromEntries(Object.keys(data).map((key) => [key, { type: Mixed }]));
    return [
      resource('thing', { ...paths, inner: paths }, {}, { suppressReservedKeysWarning: true }),
      { ...data, inner: data },
      { ...data, inner: data },
    ];
  },
  'a user path that is no id': () => [
    resource('thing', { user: { name: String }, users: [refTo('users')] }),
    { user: { name: 'n' } },
    { user: { name: 'n' }, users: [] },
  ],
  'defaults that read their document, and defaults of whole lists': () => [
    resource('thing', {
      name: String,
      slug: {
        type: String,
        default() {
          return this.name;
        },
      },
      roles: { type: [{ type: String, enum: ['user', 'admin'] }], default: ['user'] },
      tags: { type: [String], default: '' },
      rows: { type: [{ n: Number, _id: false }], default: [{ n: 1 }] },
      prefs: { type: Map, of: Boolean, default: {} },
      at: { type: Number, default: Date.now },
    }),
    { name: 'n' },
    { slug: 'n', roles: ['user'], rows: [{ n: 1 }], prefs: [], at: expect.any(Number) },
  ],
  'toJSON transforms, an id virtual, and timestamps by hand': () => {
    const transform = (_: unknown, { _id, ...rest }) => ({ ...rest, id: _id });
    const schema = resource(
      'thing',
      {
        createdAt: { type: Date, required: true, default: Date.now },
        inner: { n: { type: Number, get: (n: number) => n } },
        __v: { type: Number, select: false },
      },
      {},
      {
        timestamps: { createdAt: true, updatedAt: 'meta.updated_at' },
        toJSON: { virtuals: true, transform },
        toObject: { transform },
      },
    );
    schema.virtual('id').get(() => 'not the key');
    return [
      schema,
      { inner: { n: 1 } },
      {
        inner: { n: 1 },
        meta: { updated_at: expect.any(String) },
        id: expect.stringMatching(/^[\da-f]{24}$/),
      },
    ];
  },
  'members keyed by a reference, and lists of free objects': () => [
    resource('thing', {
      members: [{ _id: refTo('Person'), role: { type: String, enum: ['owner', 'read-only'] } }],
      files: [{ type: Mixed }],
      extra: [new Schema({}, { strict: false, _id: false })],
      mixed: [String, Number],
    }),
    {
      members: [{ id: '65a000000000000000000001', role: 'READ_ONLY' }],
      files: [{ a: 1 }],
      extra: [{ b: 2 }],
      mixed: ['x'],
    },
    {
      members: [{ id: '65a000000000000000000001', role: 'READ_ONLY' }],
      files: [{ a: 1 }],
      extra: [{ b: 2 }],
      mixed: ['x'],
    },
  ],
  'money in a Decimal128 with a getter': () => [
    resource('thing', {
      price: { type: 'Decimal128', get: (value) => value && parseFloat(value.toString()) },
    }),
    { price: '19.99' },
    { price: '19.99' },
  ],
};

test.each(Object.entries(IDIOMS))('%s', async (_label, idiom) => {
  const [schema, data, expected] = idiom();
  schema.mongql = { ...schema.mongql, generate: { object: { others: false } } };
  const api = await database.serve({ Schemas: [schema] });
  const { OperationNodes } = api.mongql.generateSync();
  const operation = (name: string) => print(extractOperation(OperationNodes, name));
  expect(await api.value(operation('CreateThing_RefsNone'), { data })).toMatchObject(expected);
  expect(await api.value(operation('GetAllMixedThingsWhole_RefsNone'))).toMatchObject([expected]);
});
