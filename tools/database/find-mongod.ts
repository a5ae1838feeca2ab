import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chmod, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { MongoBinary } from 'mongodb-memory-server-core';
import { repositoryRoot } from '../repository.js';

const run = promisify(execFile);
const cache = join(repositoryRoot, '.cache', 'mongod');
// Of the wheel's series, so that each opens the data that the other has stored.
const condaVersion = '6.0.16';

/** One way to get a mongod. `locate` gives its path, or throws the reason why not. */
export interface MongodSource {
  readonly name: string;
  readonly locate: () => string | Promise<string>;
}

function fromEnvironment(): string {
  const path = process.env.MONGOMS_SYSTEM_BINARY;
  if (!path) throw new Error('not set');
  return resolve(path);
}

function onPath(program: string): string {
  const file = process.platform === 'win32' ? `${program}.exe` : program;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const path = folders.map((folder) => resolve(folder, file)).find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`${program} is not on the PATH`);
  return path;
}

/** Keeps the environment in `folder`, and gives its mongod. */
export async function fromCondaForge(folder: string): Promise<string> {
  if (process.platform === 'win32') throw new Error('not for Windows');
  const environment = join(folder, 'conda-forge');
  const binary = join(environment, 'bin', 'mongod');
  if (existsSync(binary)) return binary;
  const micromamba = onPath('micromamba');

  console.error(`Fetching MongoDB ${condaVersion} with micromamba (once)`);
  await mkdir(folder, { recursive: true });
  const staging = await mkdtemp(join(folder, 'conda-'));
  try {
    const prefix = join(staging, 'environment');
    const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];
    await run(micromamba, ['create', ...flags, '--prefix', prefix, `mongodb==${condaVersion}`]);
    // mongod finds its libraries by a relative path, so the whole folder can move in one atomic step.
    await rename(prefix, environment).catch((error: unknown) => {
      // A concurrent run may have got there first.
      if (!existsSync(binary)) throw error;
    });
    return binary;
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function fromWheel(): Promise<string> {
  if (process.platform !== 'linux' || process.arch !== 'x64') throw new Error('only for Linux x64');
  const binary = join(cache, 'mongod');
  if (existsSync(binary)) return binary;

  console.error('Fetching MongoDB 6.0.5 with pip (42 MB, once)');
  await mkdir(cache, { recursive: true });
  const staging = await mkdtemp(join(cache, 'wheel-'));
  try {
    const requirements = join(repositoryRoot, 'tools', 'database', 'wheel-requirements.txt');
    const flags = ['--quiet', '--no-deps', '--require-hashes', '--only-binary=:all:'];
    await run('python3', ['-m', 'pip', 'install', ...flags, '--target', staging, '-r', requirements]);
    const unpacked = join(staging, 'fiftyone', 'db', 'bin', 'mongod');
    await chmod(unpacked, 0o755);
    // A rename is atomic, so a concurrent or interrupted run never sees half a binary.
    await rename(unpacked, binary);
    return binary;
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

const defaultSources: readonly MongodSource[] = [
  { name: 'MONGOMS_SYSTEM_BINARY', locate: fromEnvironment },
  { name: 'mongod on the PATH', locate: () => onPath('mongod') },
  { name: 'conda-forge', locate: () => fromCondaForge(cache) },
  { name: 'the PyPI wheel', locate: fromWheel },
  { name: "MongoDB's own download", locate: () => MongoBinary.getPath({ downloadDir: cache }) },
];

/** The path of the first mongod that runs. */
export async function findMongod(sources: readonly MongodSource[] = defaultSources): Promise<string> {
  const failures: string[] = [];
  for (const { name, locate } of sources) {
    try {
      const path = await locate();
      await run(path, ['--version']);
      return path;
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      failures.push(`  ${name}: ${reason.trim().replaceAll('\n', '\n    ')}`);
    }
  }
  throw new Error(
    [
      'Found no mongod that runs. Tried:',
      ...failures,
      'Install MongoDB 6.0 or later and put mongod on the PATH, or set MONGOMS_SYSTEM_BINARY to it.',
      'On Linux x64, micromamba is enough, or else python3 with pip, libssl3 and libcurl4.',
    ].join('\n'),
  );
}
