import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { inject } from 'vitest';
import { repositoryRoot } from '../../../tools/repository.js';
import { httpClient } from './http-client.js';
import { launchServer } from './server-process.js';

export function freshDatabaseUri() {
  const uri = new URL(inject('replicaSetUri'));
  uri.pathname = `example-${randomUUID()}`;
  return uri.href;
}

/** Runs the built server, on a fresh database unless `env` names one. */
export function launchExample(env: NodeJS.ProcessEnv = {}) {
  const main = join(repositoryRoot, 'apps/api/dist/main.mjs');
  return launchServer(process.execPath, [main], { MONGODB_URI: freshDatabaseUri(), ...env });
}

/** The example server, ready, with a client for it. */
export async function startExample(options: { seed?: boolean; env?: NodeJS.ProcessEnv } = {}) {
  const databaseUri = options.env?.MONGODB_URI ?? freshDatabaseUri();
  if (options.seed) await (await import('../src/seed.js')).seed(databaseUri);
  const server = launchExample({ ...options.env, MONGODB_URI: databaseUri });
  return { ...server, ...httpClient(await server.url()), databaseUri };
}

export type Example = Awaited<ReturnType<typeof startExample>>;
