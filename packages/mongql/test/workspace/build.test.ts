import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { API, PATHS, Sandbox } from './sandbox.js';

test('a bundled file finds what lies beside its source, wherever the workspace is moved', async () => {
  const box = new Sandbox(PATHS);
  box.write({
    'my models/sizes.txt': 'small',
    'my models/order.js': `'use strict';
      const { readFileSync } = require('fs');
      const { basename, join } = require('path');
      module.exports = [readFileSync(join(__dirname, 'sizes.txt'), 'utf8'), basename(__filename), '__dirname'];`,
    'my models/tag.ts': `import { readFileSync } from 'node:fs';
      import { fileURLToPath } from 'node:url';
      const __dirname: string = fileURLToPath(new URL('.', import.meta.url));
      export default [__dirname, import.meta.dirname].map((dir) => readFileSync(dir + '/sizes.txt', 'utf8'));
      export const fail = () => new Error().stack?.split('\\n')[1];`,
  });
  await box.succeeds('init');
  await box.succeeds('app', 'api');
  await box.succeeds('generate');
  box.write({
    [`${API}/main.ts`]: `import order from '../../../my models/order.js';
      import tag, { fail } from '../../../my models/tag.js';
      console.log(JSON.stringify([order, tag, fail()]));`,
  });
  await box.succeeds('build', 'api');

  box.write({ 'moved/.keep': '' });
  for (const folder of ['apps', 'my models']) renameSync(box.path(folder), box.path(`moved/${folder}`));
  const script = ['--enable-source-maps', box.path('moved/apps/api/dist/main.mjs')];
  expect(JSON.parse(execFileSync(process.execPath, script, { encoding: 'utf8' }))).toEqual([
    ['small', 'order.js', '__dirname'],
    ['small', 'small'],
    expect.stringMatching(/moved.my models.tag\.ts:5:/),
  ]);
});

test('the manifest names what is imported, and brings along what no registry has', async () => {
  const deep = `lib/${'long-'.repeat(15)}/${'näme-'.repeat(12)}.js`;
  const installed = (name: string, more: object = {}) => ({
    [`node_modules/${name}/package.json`]: { name, version: '1.2.3', ...more },
    [`node_modules/${name}/index.js`]: '',
  });
  const box = new Sandbox({
    'package.json': { dependencies: { plugin: '^1.0.0', '@acme/forked': 'acme/forked#main', unused: '*' } },
    'mongql.config.ts': 'export default {};',
    'apps/api/mongql.json': { kind: 'app', name: 'api', resources: [] },
    [`${API}/generated/index.ts`]: '',
    [`${API}/main.ts`]: `import 'node:fs'; import 'path'; import 'plugin/deep.js'; import 'linked';
      import type { Type } from 'unused';
      await import('@acme/forked');
      try { require('absent'); } catch {}`,
    ...installed('plugin', {
      peerDependencies: { host: '*', unused: '*' },
      peerDependenciesMeta: { unused: { optional: true } },
    }),
    ...installed('host'),
    ...installed('unused'),
    ...installed('@acme/forked'),
    'checkout/package.json': { name: 'linked', version: '1.0.0', files: ['lib'] },
    'checkout/.env': 'private',
    'checkout/notes.md': 'private',
    [`checkout/${deep}`]: 'first',
  });
  symlinkSync(box.path('checkout'), box.path('node_modules/linked'), 'junction');
  await box.succeeds('build', 'api');
  box.write({ [`checkout/${deep}`]: 'second' });
  await box.succeeds('build', 'api');

  const { dependencies } = box.json('apps/api/dist/package.json');
  expect(dependencies).toEqual({
    '@acme/forked': expect.stringMatching(/^file:vendor\/acme-forked-\w+\.tgz$/),
    host: '1.2.3',
    linked: expect.stringMatching(/^file:vendor\/linked-\w+\.tgz$/),
    plugin: '1.2.3',
  });
  expect(readdirSync(box.path('apps/api/dist/vendor'))).toHaveLength(2);
  mkdirSync(box.path('out'));
  const tarball = box.path(`apps/api/dist/${dependencies.linked.slice('file:'.length)}`);
  execFileSync('tar', ['-xzf', tarball], { cwd: box.path('out') });
  expect(box.snapshot('out')).toEqual({
    'out/package/package.json': box.read('checkout/package.json'),
    [`out/package/${deep}`]: 'second',
  });

  const before = box.snapshot('apps/api/dist');
  box.write({ [`${API}/main.ts`]: "import 'absent';" });
  expect(await box.fails('build', 'api')).toContain('Could not resolve "absent"');
  expect(box.snapshot('apps/api/dist')).toEqual(before);
});
