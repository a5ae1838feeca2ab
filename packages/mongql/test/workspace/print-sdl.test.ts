import { print } from 'graphql';
import { Schema } from 'mongoose';
import { expect, test } from 'vitest';
import { compileApi } from '../../src/engine/compile.js';
import { printSdl } from '../../src/workspace/outputs/print-sdl.js';

const TypeDefs = String.raw`
  directive @mark on OBJECT | ARGUMENT_DEFINITION
  """
  Two

    lines
  """
  type Stats implements Named & Sized {
    "A \"quoted\" \\ é\t"
    name(a: Int, b: [Int!] = [1]): String
    """Block"""
    size("First" a: Int = 1, "Second" b: Int @mark): Int @deprecated(reason: "no")
  }
  interface Named { name: String }
  interface Sized { size: Int }
  type Marked @mark { n: Int }
  extend type Query { stats: Stats }
`;

test("gives the text of graphql-js's own printer", () => {
  const schema = new Schema({
    name: String,
    tags: [{ type: String, enum: ['a', 'b'] }],
    place: { city: String },
  });
  const { documents } = compileApi({ Schemas: [{ schema, config: { resource: 'user', TypeDefs } }] });
  const printed = Object.values(documents).map((document) => print(document));
  expect(printSdl({ documents })).toBe(printed.join('\n\n'));
});
