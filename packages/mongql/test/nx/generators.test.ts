import { getProjects, readJson } from '@nx/devkit';
import { createTreeWithEmptyWorkspace } from '@nx/devkit/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { app, client, resource } from '../../src/nx/generators.js';
import { PATHS, Sandbox } from '../workspace/sandbox.js';

test("the generators run on Nx's tree, and set the workspace up on the way", async () => {
  const tree = createTreeWithEmptyWorkspace();
  await app(tree, { name: 'api' });
  await resource(tree, { name: 'BlogPost', fields: 'title:string!' });
  await client(tree, { name: 'api-client' });
  expect([...getProjects(tree).keys()].sort()).toEqual(['api', 'api-client', 'blog-post']);
  expect(readJson(tree, 'nx.json').plugins).toEqual(['mongql/plugin']);
  expect(readJson(tree, 'apps/api/mongql.json').resources).toEqual(['blog-post']);
  expect(tree.children('packages/resources/blog-post/src').sort()).toEqual([
    'blog-post.config.ts',
    'blog-post.graphql',
    'blog-post.resolvers.ts',
    'blog-post.schema.ts',
    'index.ts',
  ]);
});

test('a dry run tells its notes, though Nx runs no callback then', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  vi.stubEnv('NX_DRY_RUN', 'true');
  onTestFinished(() => {
    log.mockRestore();
    vi.unstubAllEnvs();
  });
  await app(createTreeWithEmptyWorkspace(), { name: 'api' });
  expect(log.mock.calls.flat()).toContain('A real run would say:');
});

test('a name that another Nx project has is refused', async () => {
  const box = new Sandbox({ ...PATHS, 'nx.json': {}, 'libs/ui/project.json': { name: 'user' } });
  await box.succeeds('init');
  expect(await box.fails('resource', 'user')).toContain('libs/ui is already named "user"');
});
