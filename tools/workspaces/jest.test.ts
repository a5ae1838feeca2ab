import { expect, inject, test } from 'vitest';
import { newWorkspace, TARBALL } from './new-workspace.js';

const SPEC = `import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import * as os from 'node:os';
import { join } from 'node:path';
import mongoose from 'mongoose';
import Default, { Mongql, MongqlError, type GlobalConfig } from 'mongql';
import { createHandler, createTokens } from 'mongql/server';

const config: GlobalConfig = { styles: ['compact'], readers: 'private' };

test('the class is the module', () => {
  expect(Default).toBe(Mongql);
  expect(require('mongql')).toBe(Mongql);
});

test('the server and the engine are one runtime', async () => {
  const wrong: Mongql = new Mongql({ Resolvers: join(__dirname, 'missing') });
  await expect(createHandler({ mongql: wrong })).rejects.toBeInstanceOf(MongqlError);
});

test('a signed-in viewer writes and reads', async () => {
  // The driver would load os with import(), which Jest refuses.
  await mongoose.connect(process.env.DATABASE!, { dbName: 'jest' + process.pid + Date.now(), runtimeAdapters: { os } });
  const post = new mongoose.Schema({ title: String, user: mongoose.Schema.Types.ObjectId });
  post.mongql = { resource: 'post' };
  const tokens = await createTokens('a secret of more than thirty-two characters');
  const handler = await createHandler({
    mongql: new Mongql({ ...config, Schemas: [post], Typedefs: join(__dirname, 'typedefs') }),
    context: async (request) => ({ user: await tokens.viewerOf(request.headers.get('token') ?? '') }),
  });
  const server = createServer(handler);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const token = await tokens.issue(new mongoose.Types.ObjectId().toString());
  const ask = async (query: string) => {
    const response = await fetch('http://127.0.0.1:' + (server.address() as AddressInfo).port + '/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', token },
      body: JSON.stringify({ query }),
    });
    return response.json();
  };
  try {
    await ask('mutation { postCreate(data: { title: "First" }) { id } }');
    expect(await ask('{ hello posts { nodes { title } } }')).toEqual({
      data: { hello: null, posts: { nodes: [{ title: 'First' }] } },
    });
  } finally {
    server.close();
    await mongoose.disconnect();
  }
});
`;

// jiti stands for the loaders that know no `module-sync` condition, and can load an ES module all the same.
const ONE_RUNTIME = `const jiti = require('jiti').createJiti(__filename, { interopDefault: false });
Promise.all([import('mongql'), import('mongql/server')]).then(([engine, server]) => {
  const isSame = (load) => load('mongql') === engine.Mongql && load('mongql/server').serve === server.serve;
  console.log([require, jiti].map(isSame).join());
});`;

const TYPES = `import Mongql = require('mongql');
import { createHandler } from 'mongql/server';
const config: Mongql.GlobalConfig = { styles: ['compact'] };
void createHandler({ mongql: new Mongql(config) });
export const fromEsModule: Promise<Mongql> = import('mongql').then((engine) => new engine.Mongql(config));
// @ts-expect-error: the options are checked
new Mongql({ limits: { rows: '1' } });
`;

test('a CommonJS project: Jest with either compiler, its types, and one runtime', async () => {
  const workspace = await newWorkspace('npm');
  const compilerOptions = { target: 'es2022', strict: true, esModuleInterop: true, skipLibCheck: true };
  workspace.write({
    'package.json': {
      dependencies: {
        '@graphql-yoga/render-graphiql': '5.24.1',
        graphql: '16.15.0',
        'graphql-yoga': '5.24.1',
        jose: '6.3.1',
        mongoose: '9.13.6',
        mongql: `file:${TARBALL}`,
      },
      devDependencies: {
        '@swc/core': '1.15.8',
        '@swc/jest': '0.2.39',
        '@types/jest': '30.0.0',
        jest: '30.5.2',
        'ts-jest': '29.4.15',
        typescript: '5.9.2',
      },
    },
    'tsconfig.json': { compilerOptions: { ...compilerOptions, module: 'commonjs' } },
    'tsconfig.node16.json': {
      compilerOptions: { ...compilerOptions, module: 'node16', noEmit: true },
      files: ['types.cts'],
    },
    'api.spec.ts': SPEC,
    'typedefs/hello.js': "module.exports = 'extend type Query { hello: String }';",
    'one-runtime.cjs': ONE_RUNTIME,
    'types.cts': TYPES,
  });
  await workspace.run('npm install');

  for (const compiler of ['ts-jest', '@swc/jest']) {
    workspace.write({ 'jest.config.json': { transform: { '\\.ts$': compiler } } });
    expect(
      await workspace.run(
        `DATABASE="${inject('standaloneUri')}" jest --cacheDirectory=.cache --testTimeout=120000 --forceExit`,
      ),
    ).toContain('3 passed, 3 total');
  }
  await workspace.run('tsc -p tsconfig.node16.json');
  expect(await workspace.run('node one-runtime.cjs')).toBe('true,true\n');
});
