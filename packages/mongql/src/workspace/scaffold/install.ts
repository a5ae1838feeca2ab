import { spawnSync } from 'node:child_process';
import { posix } from 'node:path';
import { resolveCommand } from 'package-manager-detector';
import { WorkspaceError } from '../workspace-error.js';
import { readLayout } from './layout.js';
import type { Tree } from './tree.js';

/** What to run once the tree's changes are on the disk: the package manager, if they touch a package. */
export async function installTask(tree: Tree): Promise<() => void> {
  const isNeeded = tree.listChanges().some(({ path }) => posix.basename(path) === 'package.json');
  const { packageManager } = await readLayout(tree);
  // In CI pnpm would refuse to change its lock file, and changing it is the point.
  const install = resolveCommand(
    packageManager,
    'install',
    /^pnpm/.test(packageManager) ? ['--no-frozen-lockfile'] : [],
  );
  return () => {
    if (!isNeeded || !install) return;
    const command = [install.command, ...install.args].join(' ');
    // Through a shell, since on Windows package managers are batch files.
    const { status } = spawnSync(command, { cwd: tree.root, stdio: 'inherit', shell: true });
    if (status !== 0)
      throw new WorkspaceError(`The files are written, but "${command}" failed. Run it again.`);
  };
}
