import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { userSources } from '../database/fetch-mongod.js';
import { findMongod } from '../database/find-mongod.js';
import { readWorkspace } from '../projects/workspace.js';
import { refuseAttached } from '../shipping/bundle.js';
import type { Reporter } from '../tasks/run-each.js';
import { Watcher } from '../tasks/watch.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';
import { Front, type Address } from './front.js';
import { databaseNameOf, startLocalDatabase } from './local-database.js';
import { Rebuilder } from './rebuilder.js';
import { Servers, STOP_FOLLOWS_MS } from './servers.js';

export interface DevOptions {
  readonly root: string;
  readonly app: string;
  /** In place of `PORT`. */
  readonly port?: string | undefined;
  readonly reporter: Reporter;
  /** Resolves when it is time to stop. */
  readonly stopped: Promise<unknown>;
  /** For a local database that is not the usual one, as this repository's example has. */
  readonly local?: {
    readonly binary: () => Promise<string>;
    readonly dataDirectory: string;
    /** Runs when the code has been generated, before the first server. */
    readonly seed: (uri: string) => Promise<void>;
  };
}

type Defer = (cleanUp: () => unknown) => void;

const LAST_RUN_MS = 3000;

/** Serves an app and follows each edit, until it is stopped. Whatever it started has ended when it returns. */
export async function develop(options: DevOptions): Promise<void> {
  const cleanUps: (() => unknown)[] = [];
  const abort = new AbortController();
  void options.stopped.then(() => abort.abort());
  try {
    await serve(options, abort.signal, (cleanUp) => cleanUps.unshift(cleanUp));
  } catch (error) {
    // A fetch that is stopped halfway fails, and that is no news.
    if (!abort.signal.aborted) throw error;
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

async function serve(options: DevOptions, signal: AbortSignal, defer: Defer): Promise<void> {
  const { root, reporter, local } = options;
  const workspace = readWorkspace(root);
  const app = workspace.get('app', options.app);
  refuseAttached(app, 'serve', root);
  // A copy, since a schema that is loaded here may change the environment.
  const env = { ...process.env };
  if (env.NODE_ENV === 'production' && !env.MONGODB_URI) {
    throw new WorkspaceError(
      'MONGODB_URI must be set in production: the local database is for development only.',
    );
  }

  const front = new Front();
  const origin = await front.listen(addressOf(options, env));
  defer(() => front.close());
  const database = env.MONGODB_URI ? undefined : await openDatabase(options, signal, defer);
  signal.throwIfAborted();

  // Every tool ignores this folder, and the app's packages resolve from it.
  const cache = workspace.path(app.root, 'node_modules', '.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'mongql-dev-'));
  defer(() => rmSync(folder, { recursive: true, force: true }));

  // HOST stays as it is: by it the app knows whether other machines can reach it, and so what it may hand out.
  Object.assign(env, { PORT: '0' }, database && { MONGODB_URI: database.uri });
  const servers = new Servers(front, origin, { folder, cwd: workspace.path(app.root), env, reporter });
  defer(() => servers.stop());
  const prepare = async (): Promise<void> => database && local?.seed(database.uri);
  const rebuilder = new Rebuilder(servers, { app: app.name, folder, reporter, prepare });

  // Schemas run in this process, and one may throw long after it was loaded.
  const reportUncaught = (error: unknown): void => reporter.error(`error: ${messageOf(error)}`);
  process.on('uncaughtException', reportUncaught);
  defer(() => process.off('uncaughtException', reportUncaught));

  const watcher = new Watcher(root, rebuilder);
  // A schema that never finishes loading must not keep Ctrl+C waiting.
  defer(() => Promise.race([watcher.close(), delay(LAST_RUN_MS, undefined, { ref: false })]));
  const forever = new Promise<never>(() => undefined);
  await Promise.race([options.stopped, watcher.start().then(() => database?.lost ?? forever)]);
}

function addressOf({ port: option }: DevOptions, { HOST, PORT }: NodeJS.ProcessEnv): Address {
  const port = option ?? (PORT || '4000');
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    const name = option === undefined ? 'PORT' : '--port';
    throw new WorkspaceError(`${name} must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  }
  return { host: HOST || '127.0.0.1', port: Number(port) };
}

/** `lost` rejects when the database ends. */
async function openDatabase(
  { root, app, reporter, local }: DevOptions,
  signal: AbortSignal,
  defer: Defer,
): Promise<{ readonly uri: string; readonly lost: Promise<never> }> {
  const binary = await (local?.binary() ??
    findMongod(userSources(root, (line) => reporter.out(line), signal)));
  signal.throwIfAborted();
  const dataDirectory = local?.dataDirectory ?? join(root, '.data', 'mongql', app);
  const mongod = await startLocalDatabase(binary, dataDirectory);
  defer(mongod.stop);
  const uri = mongod.uri(databaseNameOf(app));
  reporter.out(`Database ${uri} (kept in ${dataDirectory})`);
  const lost = mongod.ended.then(async (how) => {
    await delay(STOP_FOLLOWS_MS);
    throw new WorkspaceError(`The local database stopped (${how}). Its data is kept: run this again.`);
  });
  // At a stop it ends too, and by then nothing waits for this.
  lost.catch(() => undefined);
  return { uri, lost };
}
