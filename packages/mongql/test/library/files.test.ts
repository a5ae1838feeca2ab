import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { graphql, parse, print } from 'graphql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { errorsOf, generated, invalidIn } from '../support/inspect.js';
import { refTo, resource } from '../support/serve.js';
import { writeProject } from '../typescript/type-errors.js';

const ESM = `import mongoose from 'mongoose';\n`;
const CJS = `const mongoose = require('mongoose');\n`;
const schemaOf = (name: string, paths = '{ n: Number }') =>
  `new mongoose.Schema(${paths}, { mongql: { resource: '${name}' } })`;
const note = () => resource('note', { text: String });

describe('folders', () => {
  test('hold schemas in any module format, however they are exported', () => {
    const folder = writeProject({
      'my schemas/a.js': `${ESM}export default ${schemaOf('a')};`,
      'my schemas/b.mjs': `${ESM}export const part = new mongoose.Schema({ n: Number });\nexport const b = ${schemaOf('b', '{ part: { type: part, _id: false } }')};`,
      'my schemas/c.cjs': `${CJS}module.exports = { c: ${schemaOf('c')}, helper() {} };`,
      'my schemas/d.ts': `${ESM}enum Kind { X = 'x' }\nexport const d: mongoose.Schema = ${schemaOf('d', '{ kind: { type: String, enum: Kind } }')};`,
      'my schemas/deeper/e.cts': `${CJS}module.exports = [${schemaOf('e')} as unknown];`,
      'my schemas/f.js': `${ESM}export default mongoose.createConnection().model('f', new mongoose.Schema({ n: Number }));`,
      'my schemas/index.js': `export { default } from './a.js';`,
      'my schemas/nameless.js': `${ESM}export default new mongoose.Schema({ n: Number });`,
      'my schemas/a.test.js': 'throw new Error("A test was loaded.");',
      'my schemas/d.d.ts': 'export declare const d: unknown;',
      'my schemas/README.md': 'Notes.',
    });
    const options = { Schemas: join(folder, 'my schemas'), owner: false as const };
    expect(new Mongql(options).getResources()).toEqual(['A', 'B', 'C', 'D', 'E', 'F']);
    expect(generated(options).warnings).toEqual([expect.stringMatching(/nameless\.js\|.*no resource name/)]);
  });

  test('hold typedefs and resolvers, by resource where the name says so', async () => {
    const folder = writeProject({
      'typedefs/note.typedef.js': `export default 'extend type Query { a: Int }';`,
      'typedefs/other.cjs': `module.exports = { otherTypeDefs: 'type Query { b: Int }' };`,
      'typedefs/index.js': `import note from './note.typedef.js';\nexport default { note };`,
      'typedefs/empty.graphql': '',
      'typedefs/remark.gql': '\uFEFF# nothing\r\n',
      'resolvers/noteResolvers.ts': 'export const Query = { a: (): number => 1 };',
      'resolvers/other.cjs': 'module.exports = { Query: { b: () => 2, c: () => 3 } };',
      'resolvers/index.cjs': `module.exports = { other: require('./other.cjs') };`,
    });
    writeFileSync(
      join(folder, 'typedefs/wide.graphql'),
      Buffer.from('\uFEFFtype Query {\r\n  c: Int\r\n}', 'utf16le'),
    );
    const { schema, result } = generated({
      Schemas: [note()],
      Typedefs: join(folder, 'typedefs'),
      Resolvers: join(folder, 'resolvers'),
    });
    expect(await graphql({ schema, source: '{ a b c }' })).toEqual({ data: { a: 1, b: 2, c: 3 } });
    expect(print(result.TransformedTypedefs.obj.Note!)).toContain('a: Int');
    expect(result.TransformedResolvers.obj.Note).toHaveProperty('Query.a');
    expect(result.TransformedResolvers.obj.Base).toHaveProperty('Query.b');
  });

  test('give every error at once, each with its file and line', () => {
    const folder = writeProject({
      'schemas/broken.js': '\nthrow new Error("No secret is set.");',
      'schemas/note.js': `${ESM}export default ${schemaOf('note')};`,
      'typedefs/a.graphql': 'type Query {\n  twice: Int\n}',
      'typedefs/b.graphql': '\ntype Query {\n  twice: Int\n  lost: Mising\n}\ntype Missing { n: Int }',
      'typedefs/note.graphql': 'type Broken {\n  n: Int\n  m\n}',
      'resolvers/note.js': 'export default {\n  Query: {\n    twise: () => 1,\n  },\n};',
    });
    const [Schemas, Typedefs, Resolvers] = ['schemas', 'typedefs', 'resolvers'].map((name) =>
      join(folder, name),
    );
    const errors = errorsOf({ Schemas, Typedefs, Resolvers }).map((line) =>
      line.replaceAll(`${folder}/`, ''),
    );
    expect(errors.sort()).toEqual([
      'Note|resolvers/note.js:3|There is a resolver for Query.twise, but no such field. Did you mean "twice"?',
      'Note|typedefs/note.graphql:4|Syntax Error: Expected ":", found "}".',
      '|schemas/broken.js:2|This file could not be loaded. No secret is set.',
      '|typedefs/b.graphql:3|Field "Query.twice" can only be defined once. See also typedefs/a.graphql:2.',
      expect.stringMatching(/^\|typedefs\/b.graphql:4\|Unknown type "Mising"\. Did you mean "Missing"/),
    ]);
  });

  test('must exist, and should hold a resource', () => {
    const folder = writeProject({});
    expect(errorsOf({ Schemas: join(folder, 'nowhere') })).toEqual([
      expect.stringMatching(/^\|Schemas\|There is no folder/),
    ]);
    expect(generated({ Schemas: folder }).warnings).toEqual([expect.stringMatching(/exports a resource/)]);
  });
});

describe('output', () => {
  const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

  test('is off by default, and true is ./SDL', () => {
    const folder = writeProject({});
    const before = process.cwd();
    process.chdir(folder);
    onTestFinished(() => process.chdir(before));
    generated({ Schemas: [note()] });
    expect(readdirSync('.')).toEqual(['package.json']);
    generated({ Schemas: [note(), resource('draft', { n: Number }, { output: false })], output: true });
    expect(readdirSync('SDL')).toEqual(['Base.graphql', 'External.graphql', 'Note.graphql']);
  });

  test('makes its folders, and a syntax tree prints as the SDL beside it', () => {
    const folder = join(writeProject({}), 'not', 'yet');
    const schema = resource('note', { text: String }, { TypeDefs: 'type Own { n: Int }' });
    generated({ Schemas: [schema], output: { SDL: `${folder}\\sdl`, AST: folder } });
    expect(`${print(JSON.parse(read(folder, 'Note.json')))}\n`).toBe(read(folder, 'sdl', 'Note.graphql'));
  });

  test("a resource's operations come with the fragments that they spread", () => {
    const folder = writeProject({});
    const post = resource(
      'post',
      { note: refTo('Note') },
      { output: { Operation: join(folder, 'post.graphql') } },
    );
    const { schema } = generated({ Schemas: [note(), post] });
    const operations = read(folder, 'post.graphql');
    expect(invalidIn(schema, parse(operations))).toEqual([]);
    expect(operations).toContain('mutation CreatePost_ScalarsOnly');
    expect(operations).not.toContain('CreateNote');
  });

  test.each([
    ['all.js', { module: 'cjs', importGql: true }, /require\(['"]graphql-tag/],
    ['all.ts', { module: 'esm', importGql: true }, /import .*graphql-tag/],
    [
      'all.js',
      { module: 'esm', importGql: false },
      /^(?![^]*graphql-tag)[^]*export const CreateNote_RefsNone/,
    ],
  ] as const)('operations in %s with %j', (name, Operations, pattern) => {
    const folder = writeProject({});
    generated({ Schemas: [note()], output: { Operation: join(folder, name) }, Operations });
    expect(read(folder, name)).toMatch(pattern);
  });

  test("never overwrites the user's typedefs, and then writes nothing", () => {
    const folder = writeProject({ 'own/note.graphql': 'type Own { n: Int }' });
    const own = join(folder, 'own');
    expect(errorsOf({ Schemas: [note()], Typedefs: own, output: { SDL: own } })).toEqual([
      expect.stringMatching(/note\.graphql\|"output" would overwrite/),
    ]);
    expect(readdirSync(own)).toEqual(['note.graphql']);
  });

  test('outputSDL takes a syntax tree or text, and stays in its folder', () => {
    const folder = join(writeProject({}), 'new');
    Mongql.outputSDL(folder, parse('type A{n:Int}'), 'a');
    Mongql.outputSDL(folder, 'type B{n:Int}', 'B');
    expect([read(folder, 'a.graphql'), read(folder, 'B.graphql')]).toEqual([
      'type A {\n  n: Int\n}\n',
      'type B{n:Int}',
    ]);
    expect(() => Mongql.outputSDL(folder, '', '../c')).toThrow(/cannot be a file's name/);
    expect(existsSync(join(folder, '../c.graphql'))).toBe(false);
  });
});
