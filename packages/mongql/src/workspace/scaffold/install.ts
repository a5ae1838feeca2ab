import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { LOCKS, resolveCommand } from 'package-manager-detector';
import { WorkspaceError } from '../workspace-error.js';
import { readLayout } from './layout.js';
import type { Tree } from './tree.js';

/**
 * What to run once the tree's changes are on the disk: the package manager, if they touch a package.
 * Call it before they are written, since it notes how to take them back.
 */
export async function installTask(tree: Tree): Promise<() => void> {
  const changes = tree.listChanges();
  const { packageManager } = await readLayout(tree);
  // In CI pnpm and Yarn would refuse to change their lock files, and changing them is the point.
  const flags = packageManager.startsWith('pnpm') ? ['--no-frozen-lockfile'] : [];
  const env = { ...process.env, YARN_ENABLE_IMMUTABLE_INSTALLS: 'false' };
  const install = resolveCommand(packageManager, 'install', flags);
  if (!install || !changes.some(({ path }) => posix.basename(path) === 'package.json'))
    return () => undefined;

  // What a removal leaves is whole without the install.
  const undo = changes.some(({ type }) => type === 'DELETE')
    ? undefined
    : undoOf(tree.root, [...changes.map(({ path }) => path), ...Object.keys(LOCKS)]);
  return () => {
    const command = [install.command, ...install.args].join(' ');
    // Through a shell, since on Windows package managers are batch files.
    const { status } = spawnSync(command, { cwd: tree.root, env, stdio: 'inherit', shell: true });
    if (status === 0) return;
    if (!undo) throw new WorkspaceError(`The files are written, but "${command}" failed. Run it again.`);
    undo();
    throw new WorkspaceError(
      `"${command}" failed, so every file is back as it was. Mend what it reports and try again, or add --skip-install.`,
    );
  };
}

/** Gives the function that puts these files back as they are now. */
function undoOf(root: string, paths: readonly string[]): () => void {
  const steps = paths.map((path) => {
    const file = join(root, path);
    if (existsSync(file)) {
      const bytes = readFileSync(file);
      return () => writeFileSync(file, bytes);
    }
    const created = outermostMissing(file);
    return () => rmSync(created, { recursive: true, force: true });
  });
  return () => steps.forEach((step) => step());
}

function outermostMissing(path: string): string {
  return existsSync(dirname(path)) ? path : outermostMissing(dirname(path));
}
