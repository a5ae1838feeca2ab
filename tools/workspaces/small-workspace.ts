import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { UserWorkspace } from '../e2e/user-workspace.js';
import { repositoryRoot } from '../repository.js';

export const POST = 'packages/resources/post/src/post';

/** Fills a folder with an Nx workspace of users, posts and the app `api`, and installs the packed plugin in it. */
export async function createSmallWorkspace(
  workspace: UserWorkspace,
  dependencies: object = {},
): Promise<void> {
  const { devDependencies } = JSON.parse(new UserWorkspace(repositoryRoot).read('package.json')) as {
    devDependencies: { nx: string };
  };
  copyFileSync(inject('tarball'), join(workspace.root, 'mongql.tgz'));
  workspace.write({
    'package.json': {
      name: '@acme/source',
      private: true,
      workspaces: ['packages/*'],
      dependencies: { mongql: 'file:mongql.tgz', ...dependencies },
      devDependencies: { nx: devDependencies.nx },
    },
    'nx.json': { analytics: false, neverConnectToCloud: true, cacheDirectory: '.nx/cache' },
    '.gitignore': 'node_modules\ndist\n.nx\n',
  });
  // With the build that was packed, so that one install is enough.
  const mongql = `node "${join(repositoryRoot, 'packages/mongql/bin/mongql.js')}"`;
  for (const command of ['init', 'resource user', 'resource post --fields title:string!', 'app api'])
    await workspace.run(`${mongql} ${command} --skip-install --skip-format`);
  await workspace.run('npm install');
}
