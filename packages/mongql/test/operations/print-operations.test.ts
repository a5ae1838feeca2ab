import { print } from 'graphql';
import { Schema } from 'mongoose';
import { expect, test } from 'vitest';
import { compileLibrary } from '../../src/engine/compile.js';
import { buildOperations } from '../../src/operations/build-operations.js';
import { printOperations } from '../../src/operations/print-operations.js';

// The calls of the last two fields are 80 and 81 characters long.
const TypeDefs = `
  extend type Query {
    ping: Int
    top(limit: Int = 3, tags: [String!]! = ["a"]): Int
    ${'a'.repeat(73)}(n: Int): Int
    ${'b'.repeat(74)}(n: Int): Int
  }
`;

test("gives the text of graphql-js's own printer", () => {
  const schema = new Schema({ name: String, place: { city: String } });
  schema.discriminator('Click', new Schema({ value: Number }));
  schema.discriminator('Key', new Schema({ value: String }));
  const library = compileLibrary({ schema, config: { resource: 'event', TypeDefs } }, {});
  const text = printOperations(library, 'Event');
  expect(text).toBe(`${print(buildOperations(library).Event!)}\n`);
  for (const part of ['... on ', 'value_', 'a(n: $n)', 'b(\n', '= 3']) expect(text).toContain(part);
});
