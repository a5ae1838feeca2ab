import { expect, inject, onTestFinished } from 'vitest';
import { httpClient } from '../../apps/api/test/http-client.js';
import { launchServer } from '../../apps/api/test/server-process.js';
import { environment, type UserWorkspace } from './user-workspace.js';

interface ServedApp {
  readonly api: ReturnType<typeof httpClient>;
  readonly token: string | undefined;
  readonly uri: string;
}

/** Starts the app on a new database. */
export async function serve(
  workspace: UserWorkspace,
  script: string[] = ['apps/api/dist/main.mjs'],
): Promise<ServedApp> {
  const env = {
    ...environment,
    TOKEN_SECRET: '',
    HOST: '',
    MONGODB_URI: inject('standaloneUri').replace(/\/?(\?|$)/, `/e2e${process.pid}-${Date.now()}$1`),
    PORT: '0',
  };
  const server = launchServer(process.execPath, script, env, workspace.root);
  onTestFinished(async () => void (await server.stop()));
  const api = httpClient(await server.url());
  const token = /Bearer (\S+)/.exec(server.output())?.[1];
  return { api, token, uri: env.MONGODB_URI };
}

/** For an app with posts that have a title and a status. */
export async function expectToServe(workspace: UserWorkspace, script?: string[]): Promise<void> {
  const { api, token } = await serve(workspace, script);
  await api.value('mutation { createPost(data: { title: "First", status: live }) { id } }', {}, token);
  expect(await api.value('{ getSelfPostsWhole { title status } }', {}, token)).toEqual([
    { title: 'First', status: 'live' },
  ]);
  expect(await api.value('{ posts { nodes { title } } }')).toEqual({ nodes: [{ title: 'First' }] });
}
