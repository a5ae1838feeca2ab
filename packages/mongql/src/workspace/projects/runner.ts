import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Each package manager's lock file, and its command. */
const RUNNERS = [
  ['package-lock.json', 'npx'],
  ['yarn.lock', 'yarn'],
  ['pnpm-lock.yaml', 'pnpm'],
  ['bun.lock', 'bunx'],
  ['bun.lockb', 'bunx'],
] as const;

/** The command that runs an installed tool in this folder, for a message that says what to type. */
export function runnerIn(folder: string): string {
  // Under Plug'n'Play, npx finds nothing of the workspace's.
  if (process.versions.pnp) return 'yarn';
  const runner = RUNNERS.find(([lockFile]) => existsSync(join(folder, lockFile)))?.[1];
  return runner ?? (folder === dirname(folder) ? 'npx' : runnerIn(dirname(folder)));
}
