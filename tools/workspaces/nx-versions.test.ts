import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectToServe } from '../e2e/serve-app.js';
import { newWorkspace, POST, TARBALL } from './new-workspace.js';

// Yarn, with Nx 23, is in yarn.test.ts.
test.each([
  { nx: '21.6.11', manager: 'npm', run: 'npx' },
  { nx: '22.7.12', manager: 'pnpm', run: 'pnpm' },
  { nx: '24.1.1', manager: 'bun', run: 'bunx' },
] as const)('Nx $nx with $manager: added, built and served', async ({ nx, manager, run }) => {
  const workspace = await newWorkspace(
    manager,
    `npx --yes create-nx-workspace@${nx} acme --preset=ts --pm=${manager} --nxCloud=skip --skipGit --no-interactive`,
  );
  // npm then installs no peers, so init starts without graphql and mongoose.
  if (manager === 'npm') workspace.write({ '.npmrc': 'legacy-peer-deps=true\n' });

  await workspace.run(`${run} nx add mongql@file:${TARBALL}`);
  await workspace.run(`nx g mongql:resource ${POST} --skipInstall && nx g mongql:app api`);
  await workspace.run('nx run api:build');
  await expectToServe(workspace);

  const copies = ['.', 'apps/api', 'packages/resources/post']
    .map((project) => join(workspace.root, project, 'node_modules/mongql'))
    .filter((folder) => existsSync(folder));
  expect(new Set(copies.map((folder) => realpathSync(folder))).size).toBe(1);

  workspace.replace(
    'packages/resources/post/src/post.schema.ts',
    'export',
    "throw new Error('boom');\nexport",
  );
  const { code, output } = await workspace.attempt('nx run api:mongql-generate --outputStyle=static');
  expect([code === 0, output]).toEqual([false, expect.stringMatching(/post\.schema\.ts:\d+: boom/)]);
  expect(output).not.toContain('apps/api/src/generated:');
});

test('Nx 20 is refused, and init changes nothing', async () => {
  const workspace = await newWorkspace('npm');
  workspace.write({
    'package.json': { devDependencies: { nx: '20.8.4', mongql: `file:${TARBALL}` } },
    'nx.json': {},
    '.gitignore': 'node_modules\n.nx\n',
  });
  await workspace.run('npm install --legacy-peer-deps');
  await workspace.commit();

  const { code, output } = await workspace.attempt('nx g mongql:init');
  expect([code, output]).toEqual([
    1,
    expect.stringContaining('mongql needs Nx 21 or later, and this workspace has 20.8.4'),
  ]);
  expect(await workspace.run('git status --porcelain')).toBe('');
});
