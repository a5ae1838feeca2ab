import { expect, test } from 'vitest';
import { expectToServe } from '../e2e/serve-app.js';
import { newWorkspace, POST, TARBALL, YARN_VERSION } from './new-workspace.js';

const REQUIRE = `const { Schema } = require('mongoose');
const Mongql = require('mongql');
const schema = new Schema({ name: String }, { mongql: { resource: 'user' } });
new Mongql({ Schemas: [schema] }).generateSchema().then((api) => console.log(api.getType('SelfUserObject').name));`;

// create-nx-workspace downloads Yarn from its website, and the tests need only a registry.
test("Yarn 4 with Nx 23: Plug'n'Play, then node_modules", async () => {
  const workspace = await newWorkspace('yarn');
  workspace.write({
    'package.json': {
      name: '@acme/source',
      packageManager: `yarn@${YARN_VERSION}`,
      workspaces: ['packages/*'],
    },
    'nx.json': {},
    'yarn.lock': '',
    '.gitignore': 'node_modules\ndist\n.nx\n.yarn\n.pnp.*\n',
    'require.cjs': REQUIRE,
  });
  await workspace.run('yarn add --dev nx@23.2.1');
  await workspace.run(`yarn nx add mongql@file:${TARBALL}`);
  await workspace.run(`yarn nx g mongql:resource ${POST} --skipInstall`);
  await workspace.run('yarn nx g mongql:app api');
  await workspace.run('yarn nx run-many -t typecheck build -p api');
  const plugAndPlay = ['--require=./.pnp.cjs', '--experimental-loader=./.pnp.loader.mjs'];
  await expectToServe(workspace, [...plugAndPlay, 'apps/api/dist/main.mjs']);
  expect(await workspace.run('yarn node require.cjs')).toContain('SelfUserObject');

  workspace.write({ '.yarnrc.yml': 'nodeLinker: node-modules\n' });
  await workspace.run('yarn install && yarn nx run api:build --skipNxCache');
  await expectToServe(workspace);
  expect(await workspace.run('find . -path "*/node_modules/mongql"')).toBe('./node_modules/mongql\n');
});
