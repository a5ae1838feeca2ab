import mongoose from 'mongoose';
import { expect, test } from 'vitest';
import { compileQuickly } from '../../src/workspace/sources/quick-compiler.js';
import { blog, POST } from './sandbox.js';

test('takes a file that imports only mongoose and types', () => {
  const source =
    "import { Schema } from 'mongoose';\nimport { T } from './t.js';\nexport default new Schema<T>();";
  expect(compileQuickly(import.meta.filename, source)?.().default).toBeInstanceOf(mongoose.Schema);
});

test('a file knows its place, and each form of import has all of mongoose', () => {
  const source = `import one, * as all from 'mongoose';
    export const seen = [__filename, __dirname, one.connection, all.connection, all.default.connection];`;
  const { filename, dirname } = import.meta;
  const { connection } = mongoose;
  const [file, folder, ...connections] = compileQuickly(filename, source)?.().seen as unknown[];
  expect([file, folder]).toEqual([filename, dirname]);
  expect(connections.map((each) => each === connection)).toEqual([true, true, true]);
});

test.each([
  "export { a } from './a.js';",
  "import 'mongql';",
  "export default import('mongoose');",
  'export default import.meta.url;',
  'export default await 1;',
  'export class A { a?: string }',
  'module.exports = {};',
  'const = 1;',
  'const a = 1; const a = 2;',
  'namespace A { export const a = 1; }',
])('leaves %s to Babel', (source) => {
  expect(compileQuickly('a.ts', source)).toBeUndefined();
});

test('a failure in a function of another file has its line, from the cache too', async () => {
  const box = await blog();
  box.write({
    'shared.ts': "type A = 1;\n\nexport function paths(): A {\n\n  throw new Error('boom');\n}",
    [`${POST}/post.schema.ts`]: "import { paths } from '../../../../shared.js';\npaths();",
  });
  expect(await box.fails('generate')).toContain('shared.ts:5: boom');
  expect(await box.fails('generate')).toContain('shared.ts:5: boom');
});

test('enums, `satisfies` and each form of import work as they do under Babel', async () => {
  const box = await blog();
  box.write({
    [`${POST}/post.schema.ts`]: `
      import mongoose, { Schema as Made, Types, type SchemaDefinition } from 'mongoose';
      import * as all from 'mongoose';
      enum Tone { Calm = 'calm', Loud = 'loud' }
      const paths = {
        tone: { type: String, enum: Object.values(Tone) },
        price: mongoose.Schema.Types.Decimal128,
        size: <never>all.Schema.Types.Int32,
        user: { type: Types.ObjectId, index: true },
      } satisfies SchemaDefinition;
      export const postSchema = new Made(paths);`,
  });
  expect(compileQuickly('a.ts', box.read(`${POST}/post.schema.ts`))).toBeDefined();
  await box.run('generate');
  const sdl = box.read(`${POST}/generated/schema.graphql`);
  for (const part of ['  loud\n', 'price: Decimal', 'size: Int']) expect(sdl).toContain(part);
});
