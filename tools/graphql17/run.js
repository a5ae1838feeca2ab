// Runs the engine's tests with graphql 17, on Node 24. Those of the model and the runtime get mongoose 8 as well.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';

/** @returns {string} This Node if it is 24 or later, and else one that is fetched once. */
function findNode() {
  if (parseInt(process.versions.node) >= 24) return process.execPath;
  const prefix = resolve('.cache', 'node24');
  const fetched = resolve(prefix, 'bin', 'node');
  if (existsSync(fetched)) return fetched;
  console.error('Fetching Node 24 (once)');
  const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];
  if (spawnSync('micromamba', ['create', ...flags, '--prefix', prefix, 'nodejs=24']).status === 0)
    return fetched;
  const fromNpm = ['exec', '--yes', '--package', 'node@24', '--', 'node', '-p', 'process.execPath'];
  return execFileSync('npm', fromNpm, { encoding: 'utf8' }).trim();
}

const node = findNode();
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project=graphql17*', ...process.argv.slice(2)];
const env = {
  ...process.env,
  PATH: `${dirname(node)}${delimiter}${process.env.PATH}`,
  NODE_COMPILE_CACHE: resolve('.cache', 'compiled'),
};
process.exitCode = spawnSync(node, vitest, { stdio: 'inherit', env }).status ?? 1;
