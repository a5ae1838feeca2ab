import { execFileSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { nestModelNames } from '../../src/workspace/sources/nest-models.js';
import { createNodes } from '../../src/nx/plugin.js';
import { findMarkers } from '../../src/workspace/projects/workspace.js';
import { PACKAGES, Sandbox } from './sandbox.js';

const SHOP = 'apps/shop/src';
const ORDER = `import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { Status } from './status';
import type { Amount } from './amount';

@Schema()
export class Order {
  @Prop({ required: true })
  name!: string;

  @Prop({ enum: Status })
  status?: Status;

  @Prop()
  total!: Amount;

  @Prop()
  placed!: Date;
}

export const OrderSchema = SchemaFactory.createForClass(Order);
`;
const SDL = 'packages/resources/order/src/generated/schema.graphql';

/** A Nest app as Nx lays it out: the decorators are on in a tsconfig that the nearest one only refers to. */
async function shop(files = {}) {
  const box = new Sandbox({
    ...PACKAGES,
    'tsconfig.base.json': { compilerOptions: { strict: true, isolatedModules: true, target: 'es2022' } },
    'apps/shop/package.json': { name: '@acme/shop' },
    'apps/shop/tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'apps/shop/tsconfig.app.json': {
      extends: '../../tsconfig.base.json',
      compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, target: 'es2021' },
      include: ['src/**/*.ts'],
    },
    [`${SHOP}/order.ts`]: ORDER,
    [`${SHOP}/status.ts`]: "export enum Status { Open = 'open', Paid = 'paid' }",
    [`${SHOP}/amount.ts`]: 'export type Amount = number;',
    ...files,
  });
  box.link('typescript', '@nestjs/mongoose', 'esbuild');
  await box.succeeds('init');
  return box;
}

const fromOrder = (box: Sandbox) => box.succeeds('resource', 'order', '--from', `${SHOP}/order.ts`);

test('a class gets the types that tsc gives it, in generating, checking and a built app', async () => {
  const box = await shop();
  await fromOrder(box);
  await box.succeeds('app', 'api');
  await box.succeeds('generate');
  await box.succeeds('check');
  for (const field of ['name: String!', 'status: OrderStatus', 'total: Float', 'placed: DateTime'])
    expect(box.read(SDL)).toContain(field);

  const node = (...args: string[]) => execFileSync('node', args, { cwd: box.root, encoding: 'utf8' });
  for (const root of ['packages/resources/order', 'apps/api'])
    expect(box.json(`${root}/tsconfig.json`).compilerOptions.experimentalDecorators).toBe(true);
  box.write({
    'apps/api/src/main.ts': `import { mongql } from './generated/index.js';
      const { schema } = mongql.generateModels().Order;
      console.log(['name', 'status', 'total'].map((path) => schema.path(path).instance).join());`,
  });
  await box.succeeds('build', 'api');
  expect(node('apps/api/dist/main.mjs')).toBe('String,String,Number\n');
});

test('an imported type and the tsconfig files are inputs, for Nx and for the watcher', async () => {
  const box = await shop();
  await fromOrder(box);
  const context = { workspaceRoot: box.root, nxJsonConfiguration: {} };
  const [[, { projects }]] = await createNodes[1](findMarkers(box.root), undefined, context);
  expect(projects['packages/resources/order'].namedInputs.mongqlSources).toEqual(
    expect.arrayContaining(
      [`${SHOP}/amount.ts`, 'apps/shop/tsconfig.app.json', 'tsconfig.base.json'].map(
        (file) => `{workspaceRoot}/${file}`,
      ),
    ),
  );

  let stop;
  const { lines, exit } = box.start(['generate', '--watch'], new Promise((resolve) => (stop = resolve)));
  await vi.waitFor(() => expect(lines).toContain('Watching for changes.'), 30_000);
  box.write({ [`${SHOP}/amount.ts`]: 'export type Amount = string;' });
  await vi.waitFor(() => expect(box.read(SDL)).toContain('total: String'), 30_000);
  stop();
  await exit;
});

test.each([
  [{}, 'absent'],
  [{ target: 'es2022' }, 'present'],
  [{ target: 'es2022', useDefineForClassFields: false }, 'absent'],
])('with %j a field without a value is %s', async (options, expected) => {
  const box = await shop({
    [`${SHOP}/order.ts`]: `${ORDER}OrderSchema.add({ ['name' in new Order() ? 'present' : 'absent']: String });`,
  });
  const tsconfig = box.json('apps/shop/tsconfig.app.json');
  Object.assign(tsconfig.compilerOptions, options);
  box.write({ 'apps/shop/tsconfig.app.json': tsconfig });
  await fromOrder(box);
  await box.succeeds('generate');
  expect(box.read(SDL)).toContain(`${expected}: String`);
});

test('--from makes the schema of a class that has none', async () => {
  const box = await shop({ [`${SHOP}/order.ts`]: ORDER.replace(/export const.*/, '') });
  await fromOrder(box);
  await box.succeeds('generate');
  expect(box.read(SDL)).toContain('status: OrderStatus');
});

test("adopt takes a Nest app's classes, and starts none of it", async () => {
  const box = await shop({
    [`${SHOP}/main.ts`]: "import './order.module';\nthrow new Error('started');\nNestFactory.create();",
    [`${SHOP}/order.module.ts`]:
      "import './order';\nthrow new Error('wired');\n@Module({})\nclass OrderModule {}",
  });
  const output = await box.succeeds('adopt', SHOP);
  expect(output).toContain('Adopted 1 model.');
  expect(output).not.toContain('Not adopted');
  expect(box.read('packages/resources/order/src/order.schema.ts')).toContain('OrderSchema as orderSchema');
});

test('adopt takes the schemas that a Nest module registers, by the names that it gives them', async () => {
  const box = await shop({
    [`${SHOP}/note.ts`]:
      "import { Schema } from 'mongoose';\nexport const NoteSchema = new Schema({ text: String });",
    [`${SHOP}/order.module.ts`]: "MongooseModule.forFeature([{ schema: OrderSchema, name: 'Purchase' }]);",
  });
  expect(await box.succeeds('adopt', SHOP)).toContain('"NoteSchema" is a schema with no model');
  expect(box.read('packages/resources/purchase/src/purchase.config.ts')).toContain("resource: 'Purchase'");
});

test("adopt takes a model's name from forFeatureAsync too, and from no other registration", () => {
  const text = `MongooseModule.forFeatureAsync([
    { name: Review.name, imports: [ConfigModule], useFactory: () => { const schema = ReviewSchema; return schema; } },
    { name: 'Made', useFactory: () => new Schema({}) },
    { useFactory: () => { return LateSchema; }, name: 'Late' },
    { name: 'Purchase', useFactory: () => OrderSchema },
  ])`;
  expect(Object.fromEntries(nestModelNames([text]))).toEqual({
    ReviewSchema: 'Review',
    OrderSchema: 'Purchase',
  });
});

test.each([
  ['a throw', "export const OrderSchema = JSON.parse('{');", /^error: apps\/shop\/src\/order.ts:20: /],
  [
    'a syntax error',
    'export const = 1;',
    /^error: apps\/shop\/src\/order.ts:20: Variable declaration expected/,
  ],
])('%s is told at its line in the source', async (_, line, expected) => {
  const box = await shop({ [`${SHOP}/order.ts`]: ORDER.replace(/export const.*/, line) });
  expect(await box.fails('resource', 'order', '--from', `${SHOP}/order.ts`)).toMatch(expected);
});

test('where decorators are off, the error names the tsconfig', async () => {
  const box = await shop({ 'apps/shop/tsconfig.app.json': { include: ['src/**/*.ts'] } });
  expect(await box.fails('resource', 'order', '--from', `${SHOP}/order.ts`)).toContain(
    '"emitDecoratorMetadata" in apps/shop/tsconfig.app.json',
  );
});
