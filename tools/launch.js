// Plain JavaScript with no dependencies, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const parentAtLaunch = process.ppid;

/**
 * @param {string} command
 * @param {import('node:child_process').StdioOptions} stdio
 * @returns {boolean} Whether it succeeded.
 */
function npm(command, stdio = 'inherit') {
  // Through a shell, since npm is a batch file on Windows.
  return spawnSync(`npm ${command}`, { shell: true, stdio }).status === 0;
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/** @returns {void} */
function setUp() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`mongql needs Node 20.19 or later, not ${process.version}.`);

  if (!npm('ls --include=dev', 'ignore')) {
    console.log('Installing dependencies');
    const install = existsSync('node_modules') ? 'install' : 'ci';
    if (!npm(`${install} --include=dev --no-audit --no-fund`)) fail('The install failed.');
  }
  if (!npm('run --silent build')) fail('The mongql package does not compile.');
}

/** @returns {Promise<void>} */
async function start() {
  // The set-up may take minutes, and the loop can only watch the parent that it finds.
  if (process.ppid !== parentAtLaunch) return;
  const { createJiti } = await import('jiti');
  await createJiti(import.meta.url).import('./start.ts');
}

/**
 * @param {string[]} projects
 * @param {string[]} args More arguments for vitest, such as a file's name.
 * @returns {void}
 */
function test(projects, args) {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...projects.map((name) => `--project=${name}`)];
  process.exitCode = spawnSync(process.execPath, [...vitest, ...args], { stdio: 'inherit' }).status ?? 1;
}

/**
 * Runs the oracles on more cases than `npm test` does, and on new ones.
 * @param {string[]} args `--seed=N`, `--factor=N`, and more arguments for vitest.
 * @returns {void}
 */
function testLong(args) {
  const settings = { seed: String(randomInt(2 ** 31)), factor: '20' };
  const rest = [];
  for (const arg of args) {
    const [, key, value = ''] = /^--(seed|factor)(?:=(.*))?$/.exec(arg) ?? [];
    if (key !== 'seed' && key !== 'factor') rest.push(arg);
    else if (/^[1-9]\d*$/.test(value)) settings[key] = value;
    else fail(`--${key} takes a whole number above 0, as in --${key}=5.`);
  }
  console.log(`Replay with: npm run test:long -- --seed=${settings.seed} --factor=${settings.factor}`);
  process.env.ORACLE_SEED = settings.seed;
  process.env.ORACLE_FACTOR = settings.factor;
  const namesFile = rest.some((arg) => arg.includes('oracles/'));
  test(['engine', 'mongoose8'], namesFile ? rest : ['test/oracles/', ...rest]);
}

const [name = '', ...args] = process.argv.slice(2);
/** @type {Map<string, () => void | Promise<void>>} */
const commands = new Map([
  ['setup', () => undefined],
  ['start', start],
  ['test', () => test(['engine', 'runtime', 'example'], args)],
  ['test:slow', () => test(['slow'], args)],
  ['test:long', () => testLong(args)],
  ['test:e2e', () => test(['e2e'], args)],
  ['test:workspaces', () => test(['workspaces'], args)],
  ['test:browser', () => test(['browser'], args)],
]);
const command = commands.get(name) ?? fail(`Usage: node tools/launch.js <${[...commands.keys()].join('|')}>`);

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
setUp();
await command();
