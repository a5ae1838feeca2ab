import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { runToEnd } from '../processes/run-to-end.js';
import { onPath, type MongodSource } from './find-mongod.js';

/** One version from either place, so that each opens the data that the other has stored. */
const VERSION = '8.0.23';
const DOWNLOADER = 'mongodb-memory-server-core';
const DOWNLOADER_VERSION = '12.1.0';
const PROGRESS_MS = 5000;

export interface Fetch {
  readonly version: string;
  /** The folder that keeps what is fetched. */
  readonly cache: string;
  readonly tell: (line: string) => void;
  readonly signal?: AbortSignal;
}

/** Where a user's mongod comes from. What was fetched before comes first, since it wrote the data that is kept. */
export function userSources(root: string, tell: Fetch['tell'], signal: AbortSignal): MongodSource[] {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'mongql');
  const fetch: Fetch = { version: VERSION, cache: join(cache, `mongodb-${VERSION}`), tell, signal };
  const sources = [
    { name: 'mongod on the PATH', locate: () => onPath('mongod') },
    { name: 'conda-forge', folder: 'conda-forge', locate: () => fromCondaForge(fetch) },
    { name: "MongoDB's own download", folder: 'download', locate: () => fromMongodb(fetch, root) },
  ];
  const rank = (folder?: string): number => (folder && existsSync(join(fetch.cache, folder)) ? 0 : 1);
  return sources.sort((a, b) => rank(a.folder) - rank(b.folder));
}

export async function fromCondaForge(fetch: Fetch): Promise<string> {
  if (process.platform === 'win32') throw new Error('not for Windows');
  // mongod finds its libraries by a relative path, so the whole environment can move.
  const environment = await fetchOnce(fetch, 'conda-forge', async (prefix) => {
    const micromamba = onPath('micromamba');
    const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--prefix', prefix];
    await showingProgress(fetch, `MongoDB ${fetch.version} from conda-forge`, () =>
      runToEnd(micromamba, ['create', ...flags, `mongodb==${fetch.version}`], fetch),
    );
  });
  return join(environment, 'bin', 'mongod');
}

// In a process of its own, which can be stopped halfway.
const DOWNLOAD = `
const [library, version, downloadDir, target] = process.argv.slice(1);
require(library).MongoBinary.getPath({ version, downloadDir })
  .then((path) => require('node:fs').copyFileSync(path, target))
  .catch((error) => { console.error(error.message); process.exit(1); });`;

/** mongodb-memory-server knows which of MongoDB's builds fits this system. */
export async function fromMongodb(fetch: Fetch, root: string): Promise<string> {
  const name = process.platform === 'win32' ? 'mongod.exe' : 'mongod';
  const folder = await fetchOnce(fetch, 'download', async (target) => {
    const library = await downloaderFor(fetch, root);
    await mkdir(target);
    const args = ['-e', DOWNLOAD, library, fetch.version, `${target}-archive`, join(target, name)];
    await showingProgress(fetch, `MongoDB ${fetch.version} from its makers`, () =>
      runToEnd(process.execPath, args, { cwd: root, signal: fetch.signal }),
    );
  });
  return join(folder, name);
}

/** The workspace's copy, or else one in the cache: as a dependency, npm would put it in production installs too. */
async function downloaderFor(fetch: Fetch, root: string): Promise<string> {
  try {
    return createRequire(join(root, 'package.json')).resolve(DOWNLOADER);
  } catch {
    const folder = await fetchOnce(fetch, 'downloader', async (cwd) => {
      await mkdir(cwd);
      const manifest = { private: true, dependencies: { [DOWNLOADER]: DOWNLOADER_VERSION } };
      await writeFile(join(cwd, 'package.json'), JSON.stringify(manifest));
      const install = ['install', '--prefix=.', '--ignore-scripts', '--no-audit', '--no-fund'];
      const options = { cwd, signal: fetch.signal };
      await showingProgress(fetch, `${DOWNLOADER} ${DOWNLOADER_VERSION} with npm`, () =>
        // On Windows npm is a batch file.
        process.platform === 'win32'
          ? runToEnd('cmd.exe', ['/c', 'npm', ...install], options)
          : runToEnd('npm', install, options),
      );
    });
    return join(folder, 'node_modules', DOWNLOADER);
  }
}

/** Gives a folder of the cache. `fill` makes it elsewhere, so that no run ever sees half of it. */
export async function fetchOnce(
  { cache, signal }: Fetch,
  name: string,
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;
  signal?.throwIfAborted();
  await mkdir(cache, { recursive: true });
  const staging = await mkdtemp(`${folder}-`);
  try {
    await fill(join(staging, name));
    await rename(join(staging, name), folder).catch((error: unknown) => {
      // A concurrent run may have got there first.
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function showingProgress(
  { tell, cache }: Fetch,
  what: string,
  work: () => Promise<unknown>,
): Promise<void> {
  const start = Date.now();
  const seconds = (): number => Math.round((Date.now() - start) / 1000);
  tell(`Fetching ${what}, once, into ${cache}`);
  const timer = setInterval(() => tell(`  still fetching, ${seconds()} s`), PROGRESS_MS);
  try {
    await work();
    tell(`  done in ${seconds()} s`);
  } finally {
    clearInterval(timer);
  }
}
