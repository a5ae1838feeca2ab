import { getNamedType, type GraphQLObjectType } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { fieldTypes, selectAll } from '../support/inspect.js';
import { resource } from '../support/serve.js';
import { sharedDatabase } from '../support/shared-database.js';

const { Schema } = mongoose;
const { Types } = Schema;
const database = sharedDatabase();

const ID = ['65a000000000000000000001', '65a000000000000000000002'];
const UUID = ['09190f70-3d30-11e5-8814-0f4df9a59c41', '5e1c0c9a-7b1e-4f5e-9a55-0d4a3c2b1a00'];
const DATE = ['2024-02-29T12:00:00.123Z', '1969-07-20T20:17:40.000Z'];
const entry = (key: string, value: unknown) => [{ key, value }];
const some = (condition: unknown) => ({ some: condition });

/** The declaration, its GraphQL type, where and as what it is stored, two values, and what finds the second. */
type Case = [label: string, declared: unknown, type: string, bson: string, values: unknown[], where?: object];

// prettier-ignore
const CASES: Case[] = [
  ['String', String, 'String', 'string', ['naïve 🎉', '']],
  ["'String'", 'String', 'String', 'string', ['$a', 'b.c']],
  ['Number', Number, 'Float', 'double', [19.99, 0]],
  ['a Number past 32 bits', 'Number', 'Float', 'double', [2 ** 53 - 1, -1]],
  ['Double', Types.Double, 'Float', 'double', [3, 1.5]],
  ['Int32', Types.Int32, 'Int', 'int', [2 ** 31 - 1, 0]],
  ['Boolean', Boolean, 'Boolean', 'bool', [true, false]],
  ['Date', Date, 'DateTime', 'date', DATE],
  ['ObjectId', Types.ObjectId, 'ID', 'objectId', ID],
  ['Types.ObjectId', mongoose.Types.ObjectId, 'ID', 'objectId', ID],
  ['UUID', Types.UUID, 'UUID', 'binData', UUID],
  ['BigInt', BigInt, 'BigInt', 'long', ['9007199254740993', '-9223372036854775808']],
  ['a small BigInt', BigInt, 'BigInt', 'long', ['1', '0']],
  ['Decimal128', Types.Decimal128, 'Decimal', 'decimal', ['0.10000000000000000001', '-1.50']],
  ['Buffer', Buffer, 'Base64', 'binData', ['AAEC/w==', 'aGk=']],
  ['Mixed', Types.Mixed, 'JSON', 'object', [{ a: [1, { b: null }] }, { c: 'd' }]],
  ['{}', {}, 'JSON', 'array', [[1, 'two'], 3]],
  ['Object', Object, 'JSON', 'string', ['text', false]],
  ['an empty sub-schema', new Schema({}, { _id: false, strict: false }), 'JSON', 'object', [{ a: 1 }, { b: 2 }], { exists: true }],
  ['Union', { type: 'Union', of: [Number, String] }, 'JSON', 'string', ['one', 2]],
  ['an enum', { type: String, enum: ['a', 'b'] }, 'ThingValueEnum', 'string', ['a', 'b']],
  ['a ref to no resource', { type: Types.ObjectId, ref: 'Far' }, 'ID', 'objectId', ID],
  ['EmailAddress', { type: String, mongql: { scalar: 'EmailAddress' } }, 'EmailAddress', 'string', ['a@example.com', 'b@example.com']],
  ['URL', { type: String, mongql: { scalar: 'URL' } }, 'URL', 'string', ['https://example.com/a', 'https://example.com/b']],
  ['a day in a Date', { type: Date, mongql: { scalar: 'Date' } }, 'Date', 'date', ['2024-02-29', '2025-01-01'], { eq: '2025-01-01T00:00:00Z' }],
  ['a day in a String', { type: String, mongql: { scalar: 'Date' } }, 'Date', 'string', ['2024-02-29', '2025-01-01']],
  ['Timestamp', { type: Date, mongql: { scalar: 'Timestamp' } }, 'Timestamp', 'date', [1000, 2000], { eq: '1970-01-01T00:00:02Z' }],
  ['[String]', [String], '[String]!', '0:string', [['a', null], ['b']], some({ eq: 'b' })],
  ['[Number]', [Number], '[Float]!', '0:double', [[1.5], [2, 3]], some({ gt: 2 })],
  ['[Date]', [Date], '[DateTime]!', '0:date', [DATE, [DATE[1]]], some({ eq: DATE[1] })],
  ['[Buffer]', [Buffer], '[Base64]!', '0:binData', [['AA=='], ['AQ==']], some({ eq: 'AQ==' })],
  ['[Boolean]', [Boolean], '[Boolean]!', '0:bool', [[true], [false]], some({ eq: false })],
  ['[ObjectId]', [Types.ObjectId], '[ID]!', '0:objectId', [ID, [ID[1]]], some({ eq: ID[1] })],
  ['[UUID]', [Types.UUID], '[UUID]!', '0:binData', [UUID, [UUID[1]]], some({ eq: UUID[1] })],
  ['[BigInt]', [BigInt], '[BigInt]!', '0:long', [['9007199254740993'], ['2']], some({ eq: '2' })],
  ['[Decimal128]', [Types.Decimal128], '[Decimal]!', '0:decimal', [['0.1'], ['0.2']], some({ eq: '0.2' })],
  ['[Double]', [Types.Double], '[Float]!', '0:double', [[1], [2]], some({ eq: 2 })],
  ['[]', [], '[JSON]!', '1:array', [[1, [], 'three', { four: 5 }], ['x']], some({ eq: 'x' })],
  ['Array', Array, '[JSON]!', '0:object', [[{ a: 1 }], [2]], some({ eq: 2 })],
  ['[{}]', [{}], '[JSON]!', '0:object', [[{ a: 1 }], [{ a: 2 }]], some({ eq: { a: 2 } })],
  ['[[]]', [[]], '[[JSON]]!', '0.0:string', [[['a'], []], [[2]]], some(some({ eq: 2 }))],
  ['[[Number]]', [[Number]], '[[Float]]!', '1.0:double', [[[], [1.5]], [[2, 3]]], some(some({ eq: 3 }))],
  ['[[[Date]]]', [[[Date]]], '[[[DateTime]]]!', '0.0.0:date', [[[DATE]], [[[DATE[1]]]]], some(some(some({ eq: DATE[1] })))],
  ['a list with no default', { type: [String], default: undefined }, '[String]', '0:string', [['a'], ['b']], some({ eq: 'b' })],
  ['a list of an enum', [{ type: String, enum: ['a', 'b'] }], '[ThingValueEnum]!', '0:string', [['a'], ['b']], some({ eq: 'b' })],
  ['a list with an enum', { type: [String], enum: ['a', 'b'] }, '[ThingValueEnum]!', '0:string', [['a'], ['b']], some({ eq: 'b' })],
  ['a nested path', { at: Date }, 'SelfThingValueObject', 'at:date', DATE.map((at) => ({ at })), { at: { eq: DATE[1] } }],
  ['a nested "type"', { type: { type: String }, n: Number }, 'SelfThingValueObject', 'type:string', [{ type: 'a', n: 1 }, { type: 'b', n: 2 }], { type: { eq: 'b' } }],
  ['a nested _id', { _id: { type: Types.ObjectId } }, 'SelfThingValueObject', '_id:objectId', ID.map((_id) => ({ _id })), { _id: { eq: ID[1] } }],
  ['a sub-schema', new Schema({ big: BigInt }), 'SelfThingValueObject', 'big:long', [{ big: '1' }, { big: '2' }], { big: { eq: '2' } }],
  ['an implicit sub-schema', { type: { n: Number } }, 'SelfThingValueObject', '_id:objectId', [{ n: 1 }, { n: 2 }], { n: { eq: 2 } }],
  ['a document array', [{ at: Date }], '[SelfThingValueObject]!', '0.at:date', DATE.map((at) => [{ at }]), some({ at: { eq: DATE[1] } })],
  ['lists of document arrays', [[new Schema({ n: Number })]], '[[SelfThingValueObject]]!', '0.0.n:double', [[[{ n: 1.5 }]], [[{ n: 2 }]]], some(some({ n: { eq: 2 } }))],
  ['Map', Map, '[SelfThingValueEntryObject!]', 'k:object', [entry('k', { a: 1 }), entry('k', 2)], { key: 'k', value: { eq: 2 } }],
  ['a Map of Date', { type: Map, of: Date }, '[SelfThingValueEntryObject!]', 'k:date', DATE.map((at) => entry('k', at)), { key: 'k', value: { eq: DATE[1] } }],
  ['a Map of UUID', { type: Map, of: 'UUID' }, '[SelfThingValueEntryObject!]', 'k:binData', UUID.map((id) => entry('k', id)), { key: 'k', value: { eq: UUID[1] } }],
  ['a Map of an enum', { type: Map, of: { type: String, enum: ['a', 'b'] } }, '[SelfThingValueEntryObject!]', 'k:string', [entry('k', 'a'), entry('k', 'b')], { key: 'k', value: { eq: 'b' } }],
  ['a Map of lists', { type: Map, of: [Number] }, '[SelfThingValueEntryObject!]', 'k.0:double', [entry('k', [1.5]), entry('k', [2])], { key: 'k', value: some({ eq: 2 }) }],
  ['a Map of objects', { type: Map, of: { n: Number } }, '[SelfThingValueEntryObject!]', 'k.n:double', [entry('k', { n: 1.5 }), entry('k', { n: 2 })], { key: 'k', value: { n: { eq: 2 } } }],
  ['a Map of document arrays', { type: Map, of: [new Schema({ n: Number })] }, '[SelfThingValueEntryObject!]', 'k.0.n:double', [entry('k', [{ n: 1.5 }]), entry('k', [{ n: 2 }])], { key: 'k', value: some({ n: { eq: 2 } }) }],
  ['a Map of Maps', { type: Map, of: { type: Map, of: Date } }, '[SelfThingValueEntryObject!]', 'k.j:date', DATE.map((at) => entry('k', entry('j', at))), { key: 'k', value: { key: 'j', value: { eq: DATE[1] } } }],
  ['a list of Maps', [{ type: Map, of: Date }], '[[SelfThingValueEntryObject!]]!', '0.k:date', DATE.map((at) => [entry('k', at)]), some({ key: 'k', value: { eq: DATE[1] } })],
];

describe('a value is created, stored as its BSON type, read, updated and filtered by', () => {
  test.each(CASES)('%s', async (_label, declared, type, bson, [first, second], where = { eq: second }) => {
    const api = await database.serve({ Schemas: [resource('thing', { value: declared })] });
    expect(fieldTypes(api.schema, 'SelfThingObject')?.value).toBe(type);
    const { value: field } = (api.schema.getType('SelfThingObject') as GraphQLObjectType).getFields();
    const selection = `value ${selectAll(getNamedType(field?.type), false)}`;
    const create = `mutation ($data: CreateThingInput!) { createThing(data: $data) { id ${selection} } }`;
    const update = `mutation ($data: UpdateThingInput!) { updateThing(data: $data) { ${selection} } }`;
    const read = (id: string) => api.value(`{ getIdSelfThingsWhole(id: "${id}") { ${selection} } }`);

    const { id, ...created } = await api.value(create, { data: { value: first } });
    await api.value(create, { data: {} });
    expect(created).toEqual({ value: first });
    expect(await read(id)).toEqual({ value: first });
    const [$type, inside] = bson.split(':').reverse();
    const path = inside ? `value.${inside}` : 'value';
    expect(await api.collection('Thing').countDocuments({ [path]: { $type } })).toBe(1);

    expect(await api.value(update, { data: { id, value: second } })).toEqual({ value: second });
    expect(await read(id)).toEqual({ value: second });
    const filtered =
      'query ($where: SelfThingWhereInput, $filter: JSON) { getFilteredSelfThingsWhole(where: $where, filter: $filter) { id } }';
    expect(await api.value(filtered, { where: { value: where } })).toEqual([{ id }]);
    if (Object.keys(where)[0] === 'eq') {
      expect(
        await api.value(filtered, { filter: { value: { $eq: (where as { eq: unknown }).eq } } }),
      ).toEqual([{ id }]);
    }

    await api.value(update, { data: { id, value: null } });
    expect(await read(id)).toEqual({ value: type.endsWith(']!') ? [] : null });
  });
});
