import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { WorkspaceError } from '../workspace-error.js';

export function isIgnoredByGit(root: string, file: string): boolean {
  return git(root, ['check-ignore', '--quiet', '--', file]) !== undefined;
}

/** The commit where HEAD left `ref`: what the base has gained since then is not this branch's removal. */
export function forkPoint(root: string, ref: string): string {
  const commit = git(root, [
    'rev-parse',
    '--verify',
    '--quiet',
    '--end-of-options',
    `${ref}^{commit}`,
  ])?.trim();
  if (!commit) {
    throw new WorkspaceError(
      `git does not know the base "${ref}". Check its spelling; in CI, fetch the history (fetch-depth: 0).`,
    );
  }
  return git(root, ['merge-base', commit, 'HEAD'])?.trim() ?? commit;
}

/** `file` is a path from `root`, which may lie below the repository's own root. */
export function readAtCommit(root: string, commit: string, file: string): string | undefined {
  return git(root, ['show', `${commit}:./${file}`]);
}

/** The paths from `root` of all files under it in a commit. */
export function listAtCommit(root: string, commit: string): string[] {
  return git(root, ['ls-tree', '-r', '-z', '--name-only', commit])?.split('\0') ?? [];
}

/** Writes a commit's files under `folder`, leaving the repository as it is, and returns where `root` is there. */
export function extractCommit(root: string, commit: string, folder: string): string {
  const env = { ...process.env, GIT_INDEX_FILE: join(folder, 'index') };
  const tree = join(folder, 'tree');
  const extracted =
    git(root, ['read-tree', commit], env) !== undefined &&
    git(root, ['checkout-index', '--all', `--prefix=${tree}/`], env) !== undefined;
  if (!extracted) throw new WorkspaceError(`git could not write the files of ${commit} to ${folder}.`);
  return join(tree, git(root, ['rev-parse', '--show-prefix'])?.trim() ?? '', '.');
}

/** Nothing when the command fails. */
function git(cwd: string, args: readonly string[], env: NodeJS.ProcessEnv = process.env): string | undefined {
  const { status, stdout } = spawnSync('git', args, { cwd, env, encoding: 'utf8', maxBuffer: Infinity });
  return status === 0 ? stdout : undefined;
}
