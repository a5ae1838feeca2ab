import { execFileSync } from 'node:child_process';
import { renameSync } from 'node:fs';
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
