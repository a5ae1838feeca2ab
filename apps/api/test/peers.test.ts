import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { repositoryRoot } from '../../../tools/repository.js';
import { freshDatabaseUri } from './example-server.js';
import { httpClient } from './http-client.js';
import { launchServer } from './server-process.js';

const source = join(repositoryRoot, 'packages/mongql');
const read = (file: string) => JSON.parse(readFileSync(join(source, file), 'utf8'));
const serverPackages = Object.keys(read('templates/app/dependencies.json'));

// A copy, since through a link mongql would find all that this repository has.
const root = mkdtempSync(join(tmpdir(), 'mongql-peers-'));
const installed = (name: string) => join(root, 'node_modules', name);
for (const part of ['dist', 'package.json']) {
  cpSync(join(source, part), installed(`mongql/${part}`), {
    recursive: true,
    filter: (file) => !file.endsWith('.ts'),
  });
}
afterAll(() => rmSync(root, { recursive: true }));

function link(name: string) {
  mkdirSync(dirname(installed(name)), { recursive: true });
  symlinkSync(join(repositoryRoot, 'node_modules', name), installed(name), 'junction');
}
for (const name of [...Object.keys(read('package.json').dependencies), 'graphql', 'mongoose']) link(name);

/** Runs a CommonJS program, as webpack gives one. A package with a version ends the process if it is loaded. */
function run(program: string, packages: Record<string, string>, env: NodeJS.ProcessEnv = {}) {
  for (const name of serverPackages) rmSync(installed(name), { recursive: true, force: true });
  for (const [name, version] of Object.entries(packages)) {
    if (version === 'real') {
      link(name);
      continue;
    }
    mkdirSync(installed(name), { recursive: true });
    writeFileSync(installed(`${name}/package.json`), JSON.stringify({ name, version }));
    writeFileSync(installed(`${name}/index.js`), `console.log('Loaded ${name}'); process.exit(2);`);
  }
  const start = `const { Mongql } = require('mongql');
    const mongql = new Mongql({ Typedefs: { base: 'extend type Query { n: Int }' } });`;
  const server = launchServer(process.execPath, ['--no-warnings', '-e', `${start}\n${program}`], env, root);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

test("the server's packages are optional, in any version", () => {
  const { dependencies, peerDependencies, peerDependenciesMeta } = read('package.json');
  expect(serverPackages).toHaveLength(5);
  for (const name of serverPackages)
    expect([dependencies[name], peerDependencies[name], peerDependenciesMeta[name]]).toEqual([
      undefined,
      '*',
      { optional: true },
    ]);
});

test('the class loads none of them, and nor does importing mongql/server', async () => {
  const program = "require('mongql/server'); mongql.generateSchema().then(() => console.log('Done'));";
  const { exited, output } = run(program, Object.fromEntries(serverPackages.map((name) => [name, '99.0.0'])));
  expect([await exited, output()]).toEqual([0, 'Done\n']);
});

test('one error names all that are missing or too old', async () => {
  const packages = { 'graphql-yoga': '5.3.0', '@graphql-yoga/render-graphiql': '10.0.0', ws: '7.5.10' };
  const { exited, output } = run("require('mongql/server').serve({ mongql });", packages);
  expect(await exited).toBe(1);
  expect(output().split('\n')).toEqual([
    'mongql/server lacks packages:',
    '- graphql-yoga is 5.3.0, and must be 5.24.1 or later',
    '- graphql-ws is not installed (not needed with `webSockets: false`)',
    '- ws is 7.5.10, and must be 8.17.1 or later (not needed with `webSockets: false`)',
    '- jose is not installed',
    'Install them where mongql is installed:',
    '  npm install graphql-yoga@5 graphql-ws@6 ws@8 jose@6',
    '',
  ]);
});

test('it names the package manager that started the server', async () => {
  const env = { npm_config_user_agent: 'pnpm/10.0.0 npm/? node/v20.19.0' };
  const { exited, output } = run("require('mongql/server').createTokens('x'.repeat(32));", {}, env);
  expect([await exited, output()]).toEqual([1, expect.stringContaining('  pnpm add jose@6')]);
});

test('in production, the handler needs Yoga alone, and so does serve without tokens and sockets', async () => {
  const program = `const { createHandler, serve } = require('mongql/server');
    createHandler({ mongql }).then(() => serve({ mongql, tokens: false, webSockets: false }));`;
  const server = run(
    program,
    { 'graphql-yoga': 'real' },
    { NODE_ENV: 'production', MONGODB_URI: freshDatabaseUri() },
  );
  expect(await httpClient(await server.url()).request('{ n }')).toEqual({ data: { n: null } });
  expect(await server.stop()).toBe(0);
});
