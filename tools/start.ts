import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startMongod, type Mongod } from './database/mongod.js';
import { repositoryRoot } from './repository.js';

const dataDirectory = join(repositoryRoot, '.data', 'mongodb');
const databaseName = 'api';

function generateAndBuild(): void {
  const nx = createRequire(import.meta.url).resolve('nx/bin/nx.js');
  // With no daemon, nothing outlives `npm start`.
  const env = { NX_DAEMON: 'false', NX_TUI: 'false', ...process.env };
  const { status } = spawnSync(process.execPath, [nx, 'run', 'api:build'], { stdio: 'inherit', env });
  if (status !== 0) throw new Error('The API could not be generated and built.');
}

async function startDatabase(): Promise<Mongod> {
  try {
    return await startMongod({ dataDirectory });
  } catch (error) {
    if (!String(error).includes('DBPathInUse')) throw error;
    throw new Error(`Another "npm start" is using ${dataDirectory}. Stop that one first.`, { cause: error });
  }
}

function suggestQuery(url: string): void {
  const body = JSON.stringify({ query: '{ getMixedPostsWhole { title author { name } } }' });
  console.log(
    `\nOpen that address for GraphiQL, or try:\n  curl ${url} -H 'content-type: application/json' -d '${body}'`,
  );
}

/** Runs the built server until it ends, and gives its exit code. */
async function serve(databaseUri: string): Promise<number> {
  const server = spawn(process.execPath, [join(repositoryRoot, 'apps', 'api', 'dist', 'main.mjs')], {
    env: { ...process.env, MONGODB_URI: databaseUri },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.kill('SIGTERM'));
  createInterface(server.stdout).on('line', (line) => {
    console.log(line);
    const url = /^Serving (\S+)$/.exec(line)?.[1];
    if (url) suggestQuery(url);
  });
  const [code] = (await once(server, 'close')) as [number | null];
  return code ?? 1;
}

async function start(): Promise<number> {
  const { MONGODB_URI, NODE_ENV } = process.env;
  if (NODE_ENV === 'production' && !MONGODB_URI) {
    throw new Error('MONGODB_URI must be set in production: the development database has public passwords.');
  }
  generateAndBuild();
  if (MONGODB_URI) return serve(MONGODB_URI);

  const database = await startDatabase();
  try {
    const uri = database.uri(databaseName);
    console.log(`Database ${uri}, kept in ${dataDirectory}`);
    // Loaded only now, because it imports what has just been generated.
    const { seed } = await import('../apps/api/src/seed.js');
    if (await seed(uri)) console.log('Seeded it with a small blog.');
    return await serve(uri);
  } finally {
    await database.stop();
  }
}

try {
  process.exitCode = await start();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
