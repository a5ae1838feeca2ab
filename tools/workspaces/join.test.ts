import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, inject, test, vi } from 'vitest';
import { freePort } from '../../packages/mongql/src/workspace/processes/free-port.js';
import { environment, UserWorkspace } from '../e2e/user-workspace.js';

const NX = '24.0.6';
const PLUGINS = ['js', 'node', 'nest', 'express', 'webpack', 'web', 'esbuild', 'eslint', 'eslint-plugin'];
const POST = 'packages/resources/post/src';
const PATIENCE = { timeout: 240_000, interval: 250 };

const ORDER = `import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { Status } from './status';

@Schema()
export class Order {
  @Prop({ required: true })
  name!: string;

  @Prop({ type: String, enum: Status })
  status?: Status;
}

export const OrderSchema = SchemaFactory.createForClass(Order);
`;
const COUPON = `import { getModelForClass, prop } from '@typegoose/typegoose';
import { Status } from './status';

export class Coupon {
  @prop({ required: true })
  code!: string;

  @prop({ type: String, enum: Status })
  status?: Status;
}

export const CouponModel = getModelForClass(Coupon);
`;
const NEST_MODULE = `import { Module } from '@nestjs/common';
import { MongooseModule } from '@nestjs/mongoose';
import { Order, OrderSchema } from './order.schema';

@Module({
  imports: [
    MongooseModule.forRoot(process.env.MONGODB_URI ?? ''),
    MongooseModule.forFeature([{ name: Order.name, schema: OrderSchema }]),
  ],
})
export class AppModule {}
`;

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mongql-join-')));
const packages = new UserWorkspace(join(folder, 'packages'));
const paths = new UserWorkspace(join(folder, 'paths'));

/** Both workspaces get one install, with what the generators would otherwise fetch one by one. */
beforeAll(async () => {
  const tools = new UserWorkspace(join(folder, 'tools'));
  tools.write({ 'package.json': { private: true } });
  await tools.run(`npm install nx@${NX} @nx/workspace@${NX}`);
  const create = `nx new --nxWorkspaceRoot="${folder}" --packageManager=npm --no-interactive`;
  await Promise.all([
    tools.run(`${create} packages --preset=ts --workspaces`),
    tools.run(`${create} paths --preset=apps --workspaces=false`),
  ]);
  const manifest = JSON.parse(packages.read('package.json'));
  Object.assign(manifest.devDependencies, Object.fromEntries(PLUGINS.map((name) => [`@nx/${name}`, NX])), {
    esbuild: '^0.27.0',
    eslint: '^9.8.0',
    webpack: '~5.110.0',
    'webpack-cli': '^7.0.0',
    '@types/express': '^5.0.0',
  });
  manifest.dependencies = {
    '@nestjs/common': '^11.0.0',
    '@nestjs/core': '^11.0.0',
    '@nestjs/mongoose': '^11.0.0',
    '@typegoose/typegoose': '13.5.0',
    express: '^5.1.0',
    graphql: '^16.9.0',
    mongoose: '~9.9.5',
    mongql: `file:${inject('tarball')}`,
  };
  packages.write({ 'package.json': manifest });
  await packages.run('npm install');
  const { dependencies, devDependencies } = manifest;
  paths.write({
    'package.json': { ...JSON.parse(paths.read('package.json')), dependencies, devDependencies },
  });
  rmSync(join(paths.root, 'node_modules'), { recursive: true });
  await packages.run(`cp -al node_modules "${paths.root}" && cp package-lock.json "${paths.root}"`);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function generateApps(workspace: UserWorkspace, apps: Record<string, string>) {
  for (const [name, generator] of Object.entries(apps)) {
    const flags = '--linter=eslint --unitTestRunner=none --e2eTestRunner=none --no-interactive';
    await workspace.run(`nx g ${generator} apps/${name} ${flags}`);
    const main = `apps/${name}/src/main.ts`;
    workspace.write({
      [main]: workspace.read(main).replace('.listen(port', ".listen(Number(port), '127.0.0.1'"),
    });
  }
  await workspace.run('nx g mongql:resource post --fields title:string --skipInstall');
  workspace.write({
    [`${POST}/post.graphql`]: 'extend type Query { hello: String }',
    [`${POST}/post.resolvers.ts`]: "export default { Query: { hello: () => 'one' } };\n",
  });
}

/** Runs the generator, and puts the lines that it prints where it says. */
async function attach(workspace: UserWorkspace, app: string) {
  const output = await workspace.run(`nx g mongql:app ${app} --skipInstall`);
  const [, file = '', imports = '', variable, lines] =
    /imports to (.*):\n((?: {2}.*\n)+)and these lines(?:, after "(\w+)".*)?:\n((?: {2}.*\n)+)/.exec(output) ??
    [];
  const text = workspace.read(file).replace(/^(#!.*\n\/\/.*\n)?/, (head) => head + imports);
  const creation = new RegExp(`const ${variable} = .*\n`);
  workspace.write({ [file]: variable ? text.replace(creation, (line) => line + lines) : text + lines });
}

type Ask = (query: string) => Promise<unknown>;

/** Runs a server, on a database of its own, for as long as `use` takes. */
async function serving(workspace: UserWorkspace, command: string, use: (ask: Ask) => Promise<void>) {
  const port = await freePort();
  const uri = new URL(inject('standaloneUri'));
  uri.pathname = `/join-${port}`;
  const PATH = `${join(workspace.root, 'node_modules/.bin')}:${environment.PATH}`;
  const env = { ...environment, PATH, PORT: String(port), MONGODB_URI: uri.href };
  const child = spawn(command, {
    cwd: workspace.root,
    env,
    shell: true,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += String(data)));
  try {
    await use(async (query) => {
      const request = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ query }),
      };
      const response = await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/graphql`, request), PATIENCE);
      return response.json();
    });
  } catch (cause) {
    throw new Error(`${command} printed:\n${output}`, { cause });
  } finally {
    if (child.exitCode === null) process.kill(-child.pid!, 'SIGINT');
    await closed;
  }
}

const POSTS = '{ hello posts { nodes { title } } }';
const answer = (hello: string) => ({ data: { hello, posts: { nodes: [] } } });
const fieldsOf = (type: string) => `{ __type(name: "${type}") { fields { name } } }`;

describe('apps that Nx generated', () => {
  describe.concurrent('in package workspaces, with generated folders committed', () => {
    const workspace = packages;
    const COUPON_FILE = 'apps/shop/src/app/coupon.ts';

    beforeAll(async () => {
      await generateApps(workspace, {
        plain: '@nx/node:app',
        unbundled: '@nx/node:app --bundler=esbuild',
        shop: '@nx/nest:app',
      });
      workspace.write({
        'apps/shop/src/app/app.module.ts': NEST_MODULE,
        'apps/shop/src/app/order.schema.ts': ORDER,
        'apps/shop/src/app/status.ts': "export enum Status {\n  Open = 'open',\n  Paid = 'paid',\n}\n",
        [COUPON_FILE]: COUPON,
      });
      for (const [name, file] of Object.entries({
        order: 'apps/shop/src/app/order.schema.ts',
        coupon: COUPON_FILE,
      })) {
        await workspace.run(`nx g mongql:resource ${name} --from ${file} --readers anyone --skipInstall`);
        workspace.replace(
          `packages/resources/${name}/src/${name}.config.ts`,
          'readers:',
          'owner: false, readers:',
        );
      }
      for (const app of ['plain', 'unbundled', 'shop']) await attach(workspace, app);
      await workspace.run('npm install');
    });

    test.sequential(
      'tsc, unbundled esbuild and webpack each build a server of Nest and Typegoose classes',
      async ({ expect }) => {
        await workspace.run('nx run-many -t build');
        for (const app of ['plain', 'unbundled', 'shop']) {
          await serving(workspace, `node apps/${app}/dist/main.js`, async (ask) => {
            expect(
              await ask('{ hello orders { nodes { name status } } coupons { nodes { code status } } }'),
            ).toEqual({
              data: { hello: 'one', orders: { nodes: [] }, coupons: { nodes: [] } },
            });
          });
        }
      },
    );

    test.sequential(
      "a resource made with --from passes tsc and Nx's module boundary rule",
      async ({ expect }) => {
        await workspace.run('nx run-many -t lint,typecheck -p order');
        workspace.replace('packages/resources/order/src/order.schema.ts', 'eslint-disable', '');
        expect((await workspace.attempt('eslint packages/resources/order')).output).toContain(
          '@nx/enforce-module-boundaries',
        );
      },
    );

    test.sequential('serve follows a Typegoose class', async ({ expect }) => {
      await serving(workspace, 'nx run @packages/plain:serve', async (ask) => {
        expect(await ask(POSTS)).toEqual(answer('one'));
        workspace.replace(COUPON_FILE, 'code!: string;', 'code!: string;\n  @prop()\n  percent?: number;');
        await vi.waitFor(
          async () => expect(JSON.stringify(await ask(fieldsOf('Coupon')))).toContain('percent'),
          PATIENCE,
        );
      });
    });
  });

  describe.concurrent('with tsconfig paths, and generated folders ignored', () => {
    const workspace = paths;

    beforeAll(async () => {
      await generateApps(workspace, { unbundled: '@nx/node:app --bundler=esbuild', shop: '@nx/express:app' });
      workspace.write({ '.gitignore': `${workspace.read('.gitignore')}\ngenerated/\n` });
      for (const app of ['unbundled', 'shop']) await attach(workspace, app);
      await workspace.run('npm install');
      await workspace.commit();
    });

    test.sequential(
      'a build hits the cache until a schema, a resolver or the global config changes',
      async ({ expect }) => {
        const isCached = async () =>
          /unbundled:build.*cache/.test(await workspace.run('nx build unbundled --output-style=static'));
        expect([await isCached(), await isCached()]).toEqual([false, true]);
        for (const [file, text, replacement] of [
          [`${POST}/post.schema.ts`, 'title:', 'body: String, title:'],
          [`${POST}/post.resolvers.ts`, 'one', 'two'],
          ['mongql.config.ts', "'classic', 'compact'", "'compact'"],
        ] as const) {
          workspace.replace(file, text, replacement);
          expect(await isCached(), file).toBe(false);
        }
        await serving(workspace, 'node dist/apps/unbundled/main.js', async (ask) => {
          expect(await ask('{ hello posts { nodes { body } } }')).toEqual(answer('two'));
          expect(JSON.stringify(await ask(fieldsOf('Query')))).not.toContain('getSelfPosts');
        });
      },
    );

    test.sequential(
      "Express's serve follows a resolver and the global config",
      async ({ expect, onTestFinished }) => {
        onTestFinished(async () => void (await workspace.run('NX_DAEMON=true nx daemon --stop')));
        await serving(workspace, 'NX_DAEMON=true nx serve shop --inspect=false', async (ask) => {
          expect(await ask(POSTS)).toEqual(answer('two'));
          workspace.replace(`${POST}/post.resolvers.ts`, 'two', 'three');
          await vi.waitFor(async () => expect(await ask(POSTS)).toEqual(answer('three')), PATIENCE);
          workspace.replace('mongql.config.ts', "['compact']", "['classic']");
          await vi.waitFor(
            async () => expect(JSON.stringify(await ask(fieldsOf('Query')))).toContain('getSelfPosts'),
            PATIENCE,
          );
        });
      },
    );
  });
});
