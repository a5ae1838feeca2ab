import { copyFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { environment, UserWorkspace } from '../e2e/user-workspace.js';

export type PackageManager = 'npm' | 'pnpm' | 'yarn' | 'bun';

export const YARN_VERSION = '4.18.1';
/** The packed plugin, where the docs say to put it. */
export const TARBALL = './mongql-2.0.0.tgz';
export const POST = 'post --fields "title:string! status:enum(draft,live)"';

const PACKAGES: Readonly<Partial<Record<PackageManager, string>>> = {
  pnpm: 'pnpm@12.30.1',
  yarn: `@yarnpkg/cli-dist@${YARN_VERSION}`,
  bun: 'bun@1.5.0',
};

/**
 * A workspace for one test, with the package manager on its path and the tarball in its root.
 * `create` is a command that makes the folder `acme`. Without one, that folder is empty.
 */
export async function newWorkspace(manager: PackageManager, create?: string): Promise<UserWorkspace> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mongql-workspace-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }), 120_000);
  const settings = await provide(manager, join(folder, 'tools'));
  const root = join(folder, 'acme');
  if (create === undefined) mkdirSync(root);
  else await new UserWorkspace(folder, settings).run(create);
  copyFileSync(inject('tarball'), join(root, TARBALL));
  return new UserWorkspace(root, settings);
}

/** Installs a package manager outside the workspace, and gives the environment that finds it. */
async function provide(manager: PackageManager, folder: string): Promise<NodeJS.ProcessEnv> {
  if (manager === 'npm') return {};
  const tools = new UserWorkspace(folder);
  tools.write({ 'package.json': {} });
  await tools.run(`npm install ${PACKAGES[manager]}`);
  return {
    PATH: `${join(folder, 'node_modules/.bin')}:${environment.PATH}`,
    // Yarn reads nothing of npm's configuration.
    YARN_NPM_REGISTRY_SERVER: (await tools.run('npm config get registry')).trim(),
    YARN_ENABLE_TELEMETRY: '0',
  };
}
