import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startMongod, type Mongod } from '../database/mongod.js';

/** Starts a replica set on data that is kept, and that git ignores whatever the workspace's own rules say. */
export function startLocalDatabase(binary: string, dataDirectory: string): Promise<Mongod> {
  const ignoreFile = join(dataDirectory, '.gitignore');
  mkdirSync(dataDirectory, { recursive: true });
  if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
  return startMongod({ binary, dataDirectory, replicaSet: true });
}

/** The app's name, which is also its own default, as far as MongoDB allows it. */
export function databaseNameOf(app: string): string {
  return app.replaceAll('.', '-').slice(0, 63);
}
