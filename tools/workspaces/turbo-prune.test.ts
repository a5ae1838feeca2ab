import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectToServe } from '../e2e/serve-app.js';
import { UserWorkspace } from '../e2e/user-workspace.js';
import { newWorkspace, POST, TARBALL } from './new-workspace.js';

test('a failed install leaves a Turborepo as it was, and what `turbo prune` leaves of it builds', async () => {
  const workspace = await newWorkspace('npm');
  workspace.write({
    'package.json': {
      name: '@acme/source',
      packageManager: `npm@${(await workspace.run('npm --version')).trim()}`,
      workspaces: ['packages/*', 'apps/*'],
    },
    'turbo.json': { tasks: {} },
    '.npmrc': 'legacy-peer-deps=true\n',
    '.gitignore': 'node_modules\ndist\nout\n.turbo\n',
  });
  // The oldest that init gives the flag for `prune`.
  await workspace.run(`npm install --save-dev turbo@2.9.0 ${TARBALL}`);

  await workspace.run('npm pkg set scripts.postinstall="exit 1"');
  await workspace.commit();
  const { code, output } = await workspace.attempt('npx mongql init');
  expect([code, output]).toEqual([1, expect.stringContaining('failed, so every file is back as it was')]);
  expect(await workspace.run('git status --porcelain')).toBe('');

  await workspace.run('npm pkg delete scripts && npx mongql init');
  await workspace.run(`mongql resource ${POST} --skip-install && mongql app api`);
  await workspace.run('turbo prune @acme/api');
  // Away from the workspace, whose config and packages would stand in for missing ones.
  await workspace.run('mv out ../pruned');
  const pruned = new UserWorkspace(join(workspace.root, '../pruned'));
  await pruned.run('npm ci && turbo run build');
  await expectToServe(pruned);
});
