import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { createNodes } from '../../src/nx/plugin.js';
import { findMarkers } from '../../src/workspace/projects/workspace.js';
import { PACKAGES, PATHS, POST, Sandbox } from './sandbox.js';

const INDEX = 'apps/shop/src/generated/index.ts';
const SHOP = {
  'apps/shop/package.json': { name: '@acme/shop', scripts: { build: 'tsc' } },
  'apps/shop/src/main.ts': "import express from 'express';\nconst server = express();\n",
};
const model = (name: string) =>
  `import { model, Schema } from 'mongoose';\nexport const ${name} = model('${name}', new Schema({ total: Number }));`;

async function workspace(files: object) {
  const box = new Sandbox({ ...PACKAGES, ...SHOP, ...files });
  await box.succeeds('init');
  await box.succeeds('resource', 'post');
  return box;
}

/** Compiles each file alone, as an unbundled build does, and runs one. */
function runUnbundled(box: Sandbox, format: 'cjs' | 'esm') {
  buildSync({
    absWorkingDir: box.root,
    entryPoints: ['apps/shop/src/**/*.ts'],
    outdir: 'apps/shop/dist',
    format,
  });
  return execFileSync('node', ['apps/shop/dist/main.js'], { cwd: box.root, encoding: 'utf8' }).trim();
}

describe('the generator', () => {
  test('keeps the sources and the scripts, adds what the handler loads, and changes nothing a second time', async () => {
    const box = await workspace({});
    const output = await box.succeeds('app', '@acme/shop');
    expect(output).toContain("server.use('/graphql'");
    expect(box.json('apps/shop/mongql.json')).toEqual({
      kind: 'app',
      name: 'shop',
      attached: true,
      resources: ['post'],
    });
    expect(box.snapshot('apps/shop/src')).toEqual({ 'apps/shop/src/main.ts': SHOP['apps/shop/src/main.ts'] });
    expect(box.json('apps/shop/package.json').scripts).toMatchObject({
      build: 'tsc',
      'mongql-generate': 'mongql generate shop --only',
    });
    const { dependencies } = box.json('package.json');
    expect(dependencies).toHaveProperty('graphql-yoga');
    expect(dependencies).not.toHaveProperty('jose');

    const before = box.snapshot();
    expect(await box.succeeds('app', 'shop')).toContain("server.use('/graphql'");
    expect(box.snapshot()).toEqual(before);
  });

  test.each([
    ['const api = Fastify({});', "api.all('/graphql'", 'mongoose.connect('],
    ["import mongoose from 'mongoose';\nmongoose.connect(uri);", 'createServer(', undefined],
    [
      'const app = await NestFactory.create(A);\nMongooseModule.forRoot(uri);',
      'app.get(getConnectionToken())',
      undefined,
    ],
  ])('prints the lines for %j', async (main, mount, connect) => {
    const output = await (await workspace({ 'apps/shop/src/main.ts': main })).succeeds('app', 'shop');
    expect(output).toContain(mount);
    expect(/mongoose\.connect\(/.exec(output)?.[0]).toBe(connect);
  });

  test.each([
    [{ [INDEX]: 'export {};' }, `would overwrite ${INDEX}`],
    [{ 'old/shop/package.json': { name: '@old/shop' } }, 'Both apps/shop and old/shop'],
    [
      { 'apps/shop/package.json': { name: '@acme/shop', exports: './index.js' } },
      'belongs to another project',
    ],
  ])('refuses %j, and changes nothing', async (files, message) => {
    const box = await workspace(files);
    const before = box.snapshot();
    expect(await box.fails('app', 'shop')).toContain(message);
    expect(box.snapshot()).toEqual(before);
  });

  test("adds to an Nx project's own targets, and infers none in their place", async () => {
    const build = { command: 'tsc', dependsOn: ['lint'] };
    const box = await workspace({
      ...PATHS,
      'nx.json': { targetDefaults: { test: { inputs: ['default'] } } },
      'apps/shop/package.json': { name: '@acme/shop' },
      'apps/shop/project.json': {
        name: 'shop',
        targets: { build, test: { command: 'jest' }, serve: { command: 'node .' } },
      },
    });
    box.link('nx');
    vi.stubEnv('NX_DAEMON', 'false');
    await box.succeeds('app', 'shop').finally(vi.unstubAllEnvs);
    const generated = [
      { dependentTasksOutputFiles: '**/src/generated/*' },
      '!{projectRoot}/src/generated/{access.md,index.ts,schema.graphql}',
    ];
    expect(box.json('apps/shop/project.json').targets).toEqual({
      build: {
        ...build,
        dependsOn: ['lint', 'mongql-generate'],
        inputs: ['default', '^default', ...generated],
      },
      test: { command: 'jest', dependsOn: ['mongql-generate'], inputs: ['...', ...generated] },
      serve: { command: 'node .', dependsOn: ['mongql-generate', 'mongql-watch'] },
    });
    const context = { workspaceRoot: box.root, nxJsonConfiguration: {} };
    const [, [, { projects }]] = await createNodes[1](findMarkers(box.root), undefined, context);
    expect(Object.keys(projects['apps/shop'].targets)).toEqual([
      'mongql-generate',
      'mongql-check',
      'mongql-watch',
    ]);
  });
});

describe('the output', () => {
  test.each(['cjs', 'esm'] as const)(
    'runs unbundled as %s, with one copy of a model of the app',
    async (format) => {
      const box = await workspace({
        'apps/shop/package.json': { name: '@acme/shop', type: format === 'esm' ? 'module' : 'commonjs' },
        'apps/shop/src/order.ts': model('Order'),
        'apps/shop/src/main.ts': `import { Order } from './order.js';
        import { mongql } from './generated/index.js';
        const models = mongql.generateModels();
        console.log(Object.keys(models).join(), models.Order === Order);`,
        'legacy/bill.cjs':
          "const m = require('mongoose');\nmodule.exports = m.model('Bill', new m.Schema({ total: Number }));",
      });
      await box.succeeds('app', 'shop');
      await box.succeeds('resource', 'order', '--from', 'apps/shop/src/order.ts');
      await box.succeeds('resource', 'bill', '--from', 'legacy/bill.cjs');
      await box.succeeds('generate');
      expect(runUnbundled(box, format)).toBe('Bill,Order,Post true');
    },
  );

  test.each([
    ["import '@acme/models';", 'from "@acme/models"'],
    ['', 'model("Order"'],
  ])('where the app has %j, it has %j', async (main, expected) => {
    const box = await workspace({
      'apps/shop/src/main.ts': main,
      'packages/models/package.json': { name: '@acme/models', exports: './src/index.ts' },
      'packages/models/src/index.ts': "export { Order } from './order.js';",
      'packages/models/src/order.ts': model('Order'),
    });
    await box.succeeds('resource', 'order', '--from', 'packages/models/src/order.ts');
    await box.succeeds('app', 'shop');
    await box.succeeds('generate');
    expect(box.read(INDEX)).toContain(expected);
  });

  test('is stale after an edit of what a resolver imports, and a fault there is told with its line', async () => {
    const box = await workspace({
      [`${POST}/post.resolvers.ts`]:
        "import { word } from '../../../../word.js';\nexport default { Query: { [word]: 1 } };",
      'word.ts': "export const word = 'one';",
    });
    await box.succeeds('app', 'shop');
    await box.succeeds('generate');
    await box.succeeds('check');
    box.write({ 'word.ts': "export const word = 'two';" });
    expect(await box.fails('check')).toContain('apps/shop/src/generated is stale');
    box.write({ 'word.ts': '\nexport const = 1;' });
    expect(await box.fails('generate')).toContain('word.ts:2: ');
    expect(box.read(INDEX)).toContain('"one"');
  });
});

test.each([
  "import { postSchema } from '@acme/post';",
  "import type { PostDocument } from '@acme/post';",
  "require('../../../packages/resources/post/src/post.schema');",
])('remove names a project that has %j, and refuses', async (main) => {
  const box = await workspace({
    'apps/shop/package.json': { name: '@acme/shop', dependencies: { '@acme/post': '*' } },
    'apps/shop/src/main.ts': main,
  });
  const before = box.snapshot();
  expect(await box.fails('remove', 'post')).toContain('@acme/shop (in apps/shop/src/main.ts)');
  expect(box.snapshot()).toEqual(before);
  await box.succeeds('remove', 'post', '--force');
  expect(box.json('apps/shop/package.json').dependencies).not.toHaveProperty('@acme/post');
});
