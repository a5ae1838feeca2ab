import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createNodes } from '../../src/nx/plugin.js';
import { findMarkers } from '../../src/workspace/projects/workspace.js';
import { API, blog, PATHS, POST, type Sandbox } from '../workspace/sandbox.js';

async function projectsOf(box: Sandbox) {
  const context = { workspaceRoot: box.root, nxJsonConfiguration: {} };
  const results = await createNodes[1](findMarkers(box.root), undefined, context);
  const projects = results.flatMap(([, result]) => Object.values(result.projects ?? {}));
  return Object.fromEntries(projects.map((project) => [project.name, project]));
}

const nx = { ...PATHS, 'nx.json': {} };

test('mutual references make no edge, and no code of the user runs', async () => {
  const box = await blog(nx);
  box.write({ [`${POST}/post.schema.ts`]: "throw new Error('ran');" });
  const { user, post, api } = await projectsOf(box);
  expect([user, post, api].map((project) => project.implicitDependencies)).toEqual([
    [],
    [],
    ['post', 'user'],
  ]);
});

test('the outputs are exactly the generated files', async () => {
  const box = await blog(nx);
  await box.succeeds('client', 'api-client');
  await box.succeeds('generate');
  const projects = Object.values(await projectsOf(box));
  expect(projects).toHaveLength(4);
  for (const { root, targets } of projects) {
    const files = readdirSync(box.path(`${root}/src/generated`)).sort();
    expect(targets['mongql-generate'].outputs).toEqual(
      files.map((file) => `{projectRoot}/src/generated/${file}`),
    );
  }
});

test("a client's inputs are its own sources, its app's, and those of the app's resources", async () => {
  const box = await blog(nx);
  await box.succeeds('client', 'api-client');
  const { 'api-client': client } = await projectsOf(box);
  expect(client.targets['mongql-generate'].inputs).toEqual([
    'mongqlSources',
    { input: 'mongqlSources', projects: ['api', 'post', 'user'] },
  ]);
});

test('the inputs follow imports at any depth, and leave out those of types', async () => {
  const box = await blog(nx);
  box.write({
    [`${POST}/post.schema.ts`]:
      "import '../../../../libs/a.js';\nimport type { T } from '../../../../libs/types.js';",
    'libs/a.ts': "export * from './(group)/b';",
    'libs/(group)/b.js': "require('../c.json');",
    'libs/c.json': {},
    'libs/types.ts': '',
  });
  const { post, user } = await projectsOf(box);
  const files = (project) =>
    project.namedInputs.mongqlSources.filter((input) => /^\{workspaceRoot/.test(input));
  expect(files(user)).toEqual(['{workspaceRoot}/mongql.config.ts']);
  expect(files(post).map((input: string) => input.replace('{workspaceRoot}/', ''))).toEqual([
    'libs/?group?/b.js',
    'libs/a.ts',
    'libs/c.json',
    'mongql.config.ts',
  ]);
});

test('a model adopted from inside its app makes no cycle', async () => {
  const box = await blog(nx);
  box.write({
    [`${API}/order.ts`]: "import { Schema } from 'mongoose';\nexport default new Schema({ n: Number });",
  });
  await box.succeeds('resource', 'order', '--from', `${API}/order.ts`);
  expect((await projectsOf(box)).order.implicitDependencies).toEqual(['!api']);
});

test('a project renamed in Nx is still found, and a wrong name does not break the graph', async () => {
  const box = await blog(nx);
  box.write({
    'packages/resources/post/project.json': { name: 'data-post' },
    'apps/api/mongql.json': { kind: 'app', name: 'api', resources: ['post', 'gone'] },
  });
  const { api } = await projectsOf(box);
  expect(api.targets['mongql-generate'].dependsOn).toMatchObject([{ projects: ['data-post'] }]);
});

test('a typecheck waits for the projects that its tsconfig refers to', async () => {
  const box = await blog(nx);
  box.write({ 'packages/resources/post/tsconfig.json': { references: [{ path: '../../shared' }] } });
  const { post, user } = await projectsOf(box);
  expect(post.targets.typecheck.dependsOn).toEqual(['mongql-generate', '^typecheck']);
  expect(user.targets.typecheck.dependsOn).toEqual(['mongql-generate']);
});
