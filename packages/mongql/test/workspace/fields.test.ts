import { expect, test } from 'vitest';
import { FIELD_TYPES } from '../../src/workspace/scaffold/field-types.js';
import { declarationOf, parseFields } from '../../src/workspace/scaffold/parse-fields.js';
import { Sandbox, USER } from './sandbox.js';

const declare = (text: string) => parseFields(text).map((field) => `${field.name}: ${declarationOf(field)}`);

test.each([
  ['title:string!', 'title: { type: String, required: true }'],
  ['title', 'title: { type: String }'],
  ['title!', 'title: { type: String, required: true }'],
  ['age : Int', 'age: { type: Schema.Types.Int32 }'],
  ['tags:[string]', 'tags: [String]'],
  ['grid:[[number!]]!', 'grid: { type: [[Number]], required: true }'],
  ['email:EmailAddress', "email: { type: String, mongql: { scalar: 'EmailAddress' } }"],
  ['size:positiveint', "size: { type: Number, mongql: { scalar: 'PositiveInt' } }"],
  ['posts:[ref(blog-post)]', "posts: [{ type: Schema.Types.ObjectId, ref: 'BlogPost', index: true }]"],
  ["state:enum(in review, it's, 'a:b')", `state: { type: String, enum: ['in review', "it's", 'a:b'] }`],
])('%s', (text, declaration) => {
  expect(declare(text)).toEqual([declaration]);
});

test('spaces, commas and line ends all part fields', () => {
  expect(declare(' a:date,\r\n\tb:enum(x,y), c ')).toEqual(declare('a:date b:enum(x,y) c'));
});

test.each([
  ['a:[string', 'this is not name:type'],
  ['a:', 'this is not name:type'],
  ['a:enum(x', 'this is not name:type'],
  ['a:enum()', 'list the values'],
  ['a:ref', 'name one resource'],
  ['a:string(5)', 'only ref and enum'],
  ['a b a', 'given twice'],
  ['a a.b', 'given twice'],
  ['__proto__', 'mongoose allows no such path'],
  ['$set', 'mongoose allows no such path'],
])('refuses %s', (text, message) => {
  expect(() => parseFields(text)).toThrow(message);
});

test('every type and scalar gives a schema that generates, and odd names stay text', async () => {
  const box = new Sandbox();
  await box.succeeds('init');
  const fields = FIELD_TYPES.map((type, index) => `f${index}:${type}`);
  await box.succeeds('resource', 'user', '--fields', `${fields.join(' ')} it's<%x%> address.city type:int`);
  await box.succeeds('generate');
  const sdl = box.read(`${USER}/generated/schema.graphql`);
  expect(sdl).toMatch(new RegExp(`f${FIELD_TYPES.indexOf('HexColorCode')}: HexColorCode`));
  expect(sdl).toContain('type SelfUserAddressObject');
  expect(sdl).toContain('type: Int');
});
