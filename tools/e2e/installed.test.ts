import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import mongoose from 'mongoose';
import { afterAll, afterEach, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { codesOf } from '../../apps/api/test/http-client.js';
import { repositoryRoot } from '../repository.js';
import { expectToServe, serve } from './serve-app.js';
import { UserWorkspace } from './user-workspace.js';

const POST = 'packages/resources/post/src/post.schema.ts';
const IGNORED = 'node_modules\ndist\n.nx\n.turbo\n';
const FIELDS = 'title:string! tags:[string] email:EmailAddress status:enum(draft,live)';
const ADDRESS =
  "import { Schema } from 'mongoose';\n\nexport const address = new Schema({ city: String });\n";
const NX = { defaultBase: 'main', analytics: false, neverConnectToCloud: true, cacheDirectory: '.nx/cache' };

const repository = new UserWorkspace(repositoryRoot);
const versions = JSON.parse(repository.read('package.json')).devDependencies;
const TOOLS = { nx: versions.nx, prettier: versions.prettier, typescript: versions.typescript };
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mongql e2e ')));
const tarball = inject('tarball');
const [packages, paths, turbo, clone] = ['packages', 'paths', 'turbo', 'clone'].map((name) => {
  mkdirSync(join(folder, name));
  return new UserWorkspace(join(folder, name));
}) as [UserWorkspace, UserWorkspace, UserWorkspace, UserWorkspace];

afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** The projects whose task Nx ran, and did not take from its cache. */
function ranInNx(output: string, target = 'mongql-generate') {
  const lines = [...output.matchAll(new RegExp(`^> nx run ([\\w-]+):${target}(.*)$`, 'gm'))];
  const cached = new Set(lines.filter(([, , note]) => note?.includes('cache')).map(([, name]) => name));
  return [...new Set(lines.map(([, name]) => name))].filter((name) => !cached.has(name)).sort();
}

const generateAffected = (workspace: UserWorkspace) =>
  workspace.run('nx affected -t mongql-generate --base=HEAD --outputStyle=static');

/** Users and posts that refer to each other, notes with a shared sub-schema, an app and its client. */
async function scaffold(workspace: UserWorkspace, command: string, skip: string) {
  await workspace.run(`${command}resource user --fields "name:string! pinned:ref(Post)" ${skip}`);
  await workspace.run(`${command}resource post --fields "${FIELDS}" ${skip}`);
  await workspace.run(`${command}app api ${skip}`);
  await workspace.run(`${command}resource Note ${skip}`);
  const note = 'packages/resources/note/src/note.schema.ts';
  workspace.replace(note, 'import {', "import { address } from '@acme/shared';\nimport {");
  workspace.replace(note, 'name:', 'address,\n    name:');
}

describe('Nx with package workspaces', () => {
  beforeAll(async () => {
    packages.write({
      'package.json': {
        name: '@acme/source',
        private: true,
        workspaces: ['packages/*'],
        devDependencies: TOOLS,
      },
      'nx.json': { ...NX, targetDefaults: { typecheck: { dependsOn: ['mongql-generate', '^typecheck'] } } },
      'tsconfig.json': { files: [], references: [] },
      'tsconfig.base.json': {
        compilerOptions: { composite: true, emitDeclarationOnly: true, module: 'nodenext', strict: true },
      },
      '.gitignore': IGNORED,
      '.prettierrc': { singleQuote: true },
      'packages/shared/package.json': { name: '@acme/shared', type: 'module', exports: './src/index.ts' },
      'packages/shared/src/index.ts': ADDRESS,
    });
    await packages.run('npm install');
    await packages.run(`nx add mongql@file:${tarball}`);
    await scaffold(packages, 'nx g mongql:', '--skipInstall');
    await packages.run('nx g mongql:client api-client');
    await packages.run('nx run-many -t mongql-generate');
    await packages.commit();
  }, 300_000);

  afterEach(() => packages.run('git checkout . && git clean -fd'));

  test('what the generators write compiles, builds and serves', async () => {
    const output = await packages.run('nx run-many -t typecheck build --outputStyle=static');
    expect(ranInNx(output)).toEqual([]);
    expect(ranInNx(output, 'typecheck')).toEqual(['api', 'api-client', 'note', 'post', 'user']);
    await packages.run(
      'prettier --check packages/resources packages/api-client apps mongql.config.ts && npm ci --dry-run',
    );
    await expectToServe(packages);
  });

  test('a project can refer to the client, as `nx sync` makes it do', async () => {
    packages.write({
      'packages/web/tsconfig.json': {
        extends: '../../tsconfig.base.json',
        compilerOptions: { skipLibCheck: true },
        references: [{ path: '../api-client' }],
      },
      'packages/web/package.json': { type: 'module' },
      'packages/web/main.ts': "export { CreatePost_RefsNone } from '@acme/api-client';\n",
    });
    await packages.run('tsc --build packages/web');
    expect(packages.read('packages/web/main.d.ts')).toContain('CreatePost_RefsNone');
  });

  test('the CLI gives the same bytes', async () => {
    await packages.run('mongql check --strict');
  });

  test("an edit runs that resource's task, its app's and its client's, and the check lists what it breaks", async () => {
    packages.replace(POST, 'title:', 'headline:');
    expect(ranInNx(await generateAffected(packages))).toEqual(['api', 'api-client', 'post']);

    packages.replace('packages/resources/user/src/generated/schema.graphql', 'pinned', 'starred');
    const { code, output } = await packages.attempt(
      'NX_BASE=main nx affected -t mongql-check --outputStyle=static',
    );
    expect(code).toBe(1);
    expect(ranInNx(output, 'mongql-check')).toEqual(['api', 'api-client', 'post', 'user']);
    expect(output).toContain('SelfPostObject.title was removed.');
    expect(output).toContain('Run: npx nx run user:mongql-generate');
  });

  test('a failing resource holds back its app, and not its neighbour', async () => {
    packages.replace(POST, 'export const', "throw new Error('boom');\nexport const");
    packages.replace('packages/shared/src/index.ts', 'city', 'town');
    const { code, output } = await packages.attempt('nx run-many -t mongql-generate --outputStyle=static');
    expect([code, ranInNx(output)]).toEqual([1, ['note', 'post']]);
    expect(output).toContain(`${POST}:3: boom`);
    expect(packages.read('packages/resources/note/src/generated/schema.graphql')).toContain('town: String');
  });

  test('a new resource regenerates no other, and removing it leaves no trace', async () => {
    await packages.run('nx g mongql:resource tag');
    expect(ranInNx(await generateAffected(packages))).toEqual(['api', 'api-client', 'tag']);
    await packages.run('nx g mongql:remove tag');
    expect(ranInNx(await packages.run('nx run-many -t mongql-generate --outputStyle=static'))).toEqual([]);
    expect(await packages.run('git status --porcelain -- . ":!package-lock.json"')).toBe('');
  });

  test('adopted models compile and build, and serve what is stored to its owner alone', async () => {
    packages.write({
      'server/models/invoice.js': `const { Schema, model } = require('mongoose');
        const user = { type: Schema.Types.ObjectId, ref: 'User', index: true };
        module.exports = model('Invoice', new Schema({ total: Number, user }, { collection: 'bills' }));`,
      'server/models/rate.ts': `import { Schema, model } from 'mongoose';
        export const Rate = model('Rate', new Schema({ percent: Number }));`,
    });
    const output = await packages.run('nx g mongql:adopt server/models');
    expect(output).toMatch(/Invoice +its owner, in "user"/);
    expect(output).toContain('Nobody can read these, which have no owner: Rate.');

    const built = await packages.run('nx run-many -t typecheck build --outputStyle=static');
    expect(ranInNx(built)).toEqual(['api', 'api-client', 'invoice', 'rate']);
    expect(packages.read('apps/api/src/generated/access.md')).toContain(
      '| Invoice | `user` | owner | nobody | nobody | nobody |',
    );

    const { api, token, uri } = await serve(packages);
    const viewer = /trialViewerId = '(\w+)'/.exec(packages.read('apps/api/src/graphiql-tabs.ts'))![1];
    const database = await mongoose.mongo.MongoClient.connect(uri);
    onTestFinished(() => database.close());
    const bills = [
      { total: 1, user: new mongoose.Types.ObjectId(viewer) },
      { total: 2, user: new mongoose.Types.ObjectId() },
    ];
    await database.db().collection('bills').insertMany(bills);
    const query = '{ getSelfInvoicesWhole { total } }';
    expect(await api.value(query, {}, token)).toEqual([{ total: 1 }]);
    expect(codesOf(await api.request(query))).toEqual(['UNAUTHENTICATED']);
    expect(await api.value('{ invoices { nodes { total } } }', {}, token)).toEqual({ nodes: [{ total: 1 }] });
  });
});

describe('Nx with paths, and generated folders ignored by git', () => {
  beforeAll(async () => {
    // The other workspace's packages, to spare an install.
    await paths.run(
      'cp -al ../packages/node_modules . && rm -r node_modules/@acme node_modules/.package-lock.json',
    );
    await paths.run('cp ../packages/package-lock.json .');
    paths.write({
      'package.json': {
        name: '@acme/source',
        devDependencies: { ...TOOLS, mongql: `file:${tarball}` },
      },
      'nx.json': NX,
      'tsconfig.base.json': {
        compilerOptions: { paths: { '@acme/shared': ['./libs/shared/src/index.ts'] } },
      },
      '.gitignore': `${IGNORED}generated\n`,
      '.prettierrc': { singleQuote: true },
      'libs/shared/project.json': { name: 'shared' },
      'libs/shared/src/index.ts': ADDRESS,
      'legacy/order.js':
        "const m = require('mongoose');\nmodule.exports = m.model('Order', new m.Schema({ n: Number }));",
    });
    await scaffold(paths, 'nx g mongql:', '--skipInstall');
    await paths.run('nx g mongql:resource order --from legacy/order.js --skipInstall && npm install');
    const bundle = { command: 'echo bundled', cache: true, inputs: ['default', '^default'] };
    paths.write({
      'apps/web/project.json': { name: 'web', implicitDependencies: ['note'], targets: { bundle } },
    });
    await paths.commit();
  }, 300_000);

  test('what the generators write compiles, builds and serves', async () => {
    const output = await paths.run(
      'nx run-many -t typecheck build bundle -p api web --batch=false --outputStyle=static',
    );
    expect(ranInNx(output)).toEqual(['api', 'note', 'order', 'post', 'user']);
    await expectToServe(paths, ['node_modules/.bin/nx', 'run', 'api:serve']);
  });

  test('an edit to a shared sub-schema reaches its users alone, and their dependants', async () => {
    paths.replace('libs/shared/src/index.ts', 'city', 'town');
    const output = await paths.run(
      'nx affected -t mongql-generate build bundle --base=HEAD --outputStyle=static',
    );
    expect(ranInNx(output)).toEqual(['api', 'note']);
    expect([ranInNx(output, 'build'), ranInNx(output, 'bundle')]).toEqual([['api'], ['web']]);
    const { output: check } = await paths.attempt('nx run api:mongql-check --base=main');
    expect(check).toContain('SelfNoteAddressObject.city was removed.');
    await paths.commit();
  });

  test('an edit to the global config reaches every resource', async () => {
    paths.replace('mongql.config.ts', "viewer: 'User',", "viewer: 'User', sort: false,");
    expect(ranInNx(await generateAffected(paths))).toEqual(['api', 'note', 'order', 'post', 'user']);
  });
});

describe('Turborepo, installed from a git URL, with no Nx', () => {
  const ranInTurbo = (output: string) =>
    [...output.matchAll(/@acme\/([\w-]+):mongql-generate\W+cache miss/g)].map(([, name]) => name).sort();
  const generate = (flags = '') => turbo.run(`turbo run mongql-generate --cache=local:rw ${flags}`);

  beforeAll(async () => {
    await repository.run(
      `git ls-files -zco --exclude-standard | tar c --null -T - --ignore-failed-read | tar x -C "${clone.root}"`,
    );
    await clone.commit();
    turbo.write({
      'package.json': {
        name: '@acme/source',
        packageManager: `npm@${(await turbo.run('npm --version')).trim()}`,
        workspaces: ['packages/*', 'apps/*'],
        devDependencies: { turbo: versions.turbo },
      },
      'turbo.json': { tasks: {} },
      '.gitignore': IGNORED,
      'packages/shared/package.json': { name: '@acme/shared', type: 'module', exports: './src/index.ts' },
      'packages/shared/src/index.ts': ADDRESS,
    });
    await turbo.run(`npm install "git+file://${clone.root}"`);
    await turbo.run('mongql init --skip-install');
    await scaffold(turbo, 'mongql ', '--skip-install');
    await turbo.run('npm pkg set dependencies.@acme/shared="*" -w packages/resources/note && npm install');
  }, 300_000);

  test('what the generators write compiles, builds and serves', async () => {
    expect(['nx', '@nx'].filter((name) => existsSync(join(turbo.root, 'node_modules', name)))).toEqual([]);
    await turbo.commit();
    expect(ranInTurbo(await turbo.run('turbo run typecheck build --filter=@acme/api'))).toEqual([
      'api',
      'note',
      'post',
      'user',
    ]);
    await expectToServe(turbo);
    await turbo.commit();
  });

  test('an unchanged workspace is all cache hits', async () => {
    // Turborepo hashes the outputs that git tracks, so the commit has cost one more run.
    await generate();
    expect(await generate()).toMatch(/4 cached, 4 total/);
  });

  test('--affected runs what an edit reaches', async () => {
    turbo.replace(POST, 'title:', 'headline:');
    expect(ranInTurbo(await generate('--affected'))).toEqual(['api', 'post']);
    await turbo.run('git checkout .');

    turbo.replace('packages/shared/src/index.ts', 'city', 'town');
    const { code, output } = await turbo.attempt('turbo run mongql-check --affected --continue');
    expect([code, output]).toEqual([1, expect.stringMatching(/0 successful, 2 total/)]);
    expect(ranInTurbo(await generate('--affected'))).toEqual(['api', 'note']);
  });
});

describe('the package', () => {
  test('passes publint and are-the-types-wrong', async () => {
    await repository.run(`publint run "${tarball}" --strict`);
    // Nx alone loads the plugin, and by its path.
    await repository.run(`attw "${tarball}" --exclude-entrypoints plugin`);
  });

  test('a bundle of one AST helper holds no mongoose', async () => {
    const { metafile } = await build({
      stdin: { contents: "export { printType } from 'mongql';", resolveDir: packages.root },
      bundle: true,
      write: false,
      metafile: true,
      platform: 'node',
      format: 'esm',
    });
    const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
    expect(bundled.join()).toContain('print-type.js');
    expect(bundled.filter((file) => /mongoose|mongodb/.test(file))).toEqual([]);
  });

  test('a production install has no Nx, and a server runs with no compiler, loader or template engine', async () => {
    await packages.run('nx run api:build');
    await packages.run('npm prune --omit=dev');
    const tools = ['nx', '@nx/devkit', 'typescript', 'prettier'];
    expect(tools.filter((name) => existsSync(join(packages.root, 'node_modules', name)))).toEqual([]);
    await packages.run('cd node_modules && rm -r jiti esbuild @acme');
    // npm may have nested it, below another version that Nx brought.
    await packages.run('find node_modules -type d -name ejs -prune -exec rm -r {} +');
    await expectToServe(packages);
  });
});
