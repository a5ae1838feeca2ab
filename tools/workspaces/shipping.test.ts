import { randomBytes, randomUUID } from 'node:crypto';
import { cpSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { httpClient } from '../../apps/api/test/http-client.js';
import { launchServer } from '../../apps/api/test/server-process.js';
import { createTokens } from '../../packages/mongql/src/server/tokens.js';
import { environment, UserWorkspace } from '../e2e/user-workspace.js';
import { repositoryRoot } from '../repository.js';
import { createSmallWorkspace, POST } from './small-workspace.js';

const repository = new UserWorkspace(repositoryRoot);

function newWorkspace() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'mongql shipping ')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return new UserWorkspace(root);
}

/** What follows an instruction in the docs' Dockerfile. */
function instruction(name: string) {
  const dockerfile = /```dockerfile\n([^`]*)/.exec(repository.read('docs/shipping.md'))?.[1] ?? '';
  const lines = dockerfile.split('\n').filter((line) => line.startsWith(`${name} `));
  expect(lines).toHaveLength(1);
  return lines[0]!.slice(name.length + 1);
}

test("the Dockerfile's steps run a built app where there is no workspace and no Nx", async () => {
  const workspace = newWorkspace();
  await createSmallWorkspace(workspace, { duration: 'npm:ms@^2.1.0', 'is-number': '^7.0.0' });
  workspace.write({
    [`${POST}.graphql`]: 'extend type Query { day: Int }',
    [`${POST}.resolvers.ts`]:
      "import duration from 'duration';\nexport default { Query: { day: () => duration('1d') } };",
  });
  await workspace.run('nx run api:build');

  const installed = (name: string) => JSON.parse(workspace.read(`node_modules/${name}/package.json`)).version;
  const ofServer = Object.keys(
    JSON.parse(repository.read('packages/mongql/templates/app/dependencies.json')),
  );
  expect(JSON.parse(workspace.read('apps/api/dist/package.json')).dependencies).toEqual({
    ...Object.fromEntries(['graphql', 'mongoose', ...ofServer].map((name) => [name, installed(name)])),
    duration: `npm:ms@${installed('duration')}`,
    mongql: expect.stringMatching(/^file:vendor\/mongql-\w+\.tgz$/),
  });

  const image = newWorkspace();
  expect(instruction('COPY')).toBe('. .');
  cpSync(join(workspace.root, 'apps/api/dist'), image.root, { recursive: true });
  rmSync(workspace.root, { recursive: true });
  await image.run(instruction('RUN'));
  const tools = ['nx', '@nx', 'typescript', 'esbuild', 'mongodb-memory-server-core'];
  expect(tools.filter((name) => existsSync(join(image.root, 'node_modules', name)))).toEqual([]);
  expect(readdirSync(join(image.root, 'node_modules'))).toContain('mongql');

  const [command, ...args] = JSON.parse(instruction('CMD'));
  const secret = randomBytes(32).toString('hex');
  const env = {
    ...environment,
    ...Object.fromEntries(
      instruction('ENV')
        .split(' ')
        .map((pair) => pair.split('=')),
    ),
    HOST: '127.0.0.1',
    PORT: '0',
    MONGODB_URI: `${inject('standaloneUri')}shipped-${randomUUID()}`,
    TOKEN_SECRET: secret,
  };
  const server = launchServer(command, args, env, image.root);
  onTestFinished(async () => void (await server.stop()));
  const api = httpClient(await server.url());
  const token = await (await createTokens(secret)).issue('000000000000000000000001');
  await api.value('mutation { createPost(data: { title: "Shipped" }) { id } }', {}, token);
  expect(await api.request('{ day posts { nodes { title } } }', {}, token)).toEqual({
    data: { day: 86_400_000, posts: { nodes: [{ title: 'Shipped' }] } },
  });
  expect(await server.stop()).toBe(0);
});
