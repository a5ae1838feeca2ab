import { describe, expect, test } from 'vitest';
import { API, blog, PACKAGES, PATHS, POST, Sandbox, USER } from './sandbox.js';

async function initialised(files: ConstructorParameters<typeof Sandbox>[0] = PACKAGES) {
  const box = new Sandbox(files);
  await box.succeeds('init');
  return box;
}

describe('init', () => {
  test('keeps the versions, comments and settings that are there, and changes nothing the second time', async () => {
    const box = await initialised({
      'package.json': { devDependencies: { mongoose: '^8.20.0', mongql: 'file:mongql.tgz', nx: '24.1.1' } },
      'nx.json': '\uFEFF{\r\n\t// ours\r\n\t"plugins": ["other"],\r\n}\r\n',
      '.prettierignore': 'coverage',
    });
    expect(box.json('package.json').dependencies).toEqual({ graphql: '^16.9.0', mongql: 'file:mongql.tgz' });
    expect(box.json('package.json').devDependencies).toMatchObject({
      mongoose: '^8.20.0',
      '@nx/devkit': '24.1.1',
    });
    expect(box.read('nx.json')).toBe(
      '{\r\n\t// ours\r\n\t"plugins": [\r\n\t\t"other",\r\n\t\t"mongql/plugin"\r\n\t],\r\n}\r\n',
    );
    expect(box.read('.prettierignore')).toBe('coverage\n**/src/generated/\n');

    box.replace('mongql.config.ts', "'User'", "'Member'");
    const before = box.snapshot();
    await box.succeeds('init');
    expect(box.snapshot()).toEqual(before);
  });

  test("adds to Turborepo's tasks", async () => {
    const box = await initialised({
      ...PACKAGES,
      'turbo.json': { tasks: { build: { dependsOn: ['^build'] } } },
    });
    const { tasks, globalDependencies } = box.json('turbo.json');
    expect(globalDependencies).toEqual(['mongql.config.ts']);
    expect(tasks.build.dependsOn).toEqual(['^build', 'mongql-generate']);
    expect(tasks['mongql-check'].cache).toBe(false);
  });

  test('refuses a folder that is no workspace', async () => {
    expect(await new Sandbox({}).fails('init')).toContain('There is no package.json');
  });
});

describe('resource', () => {
  test.each(['blog-post', 'BlogPost', 'blogPost', 'blog_post', 'Blog Post'])(
    'takes the name %s',
    async (name) => {
      const box = await initialised();
      await box.succeeds('resource', name);
      expect(box.read('packages/resources/blog-post/src/blog-post.config.ts')).toContain(
        "resource: 'BlogPost'",
      );
      expect(box.json('packages/resources/blog-post/package.json').name).toBe('@acme/blog-post');
    },
  );

  test.each(['2fa', 'class', 'news', 'MCPServer', 'config', 'query', 'schema'])(
    '%s generates',
    async (name) => {
      const box = await initialised();
      await box.succeeds('resource', name);
      await box.succeeds('app', 'api');
      await box.succeeds('generate', '--strict');
      expect(box.read(`${API}/generated/schema.graphql`)).toMatch(/getAllSelf\w+Whole/);
    },
  );

  test('the viewer has a name and no owner path, and earns no warning', async () => {
    const box = await initialised();
    await box.succeeds('resource', 'user');
    expect(box.read(`${USER}/user.schema.ts`)).toContain('name: { type: String, required: true }');
    expect(box.read(`${USER}/user.schema.ts`)).not.toContain('ObjectId');
    await box.succeeds('generate', '--strict');
  });

  test.each([
    ["viewer: 'Author'", 'user'],
    ["viewer: 'author', owner: 'createdBy'", 'createdBy'],
  ])('with %s, a user is owned by an author through %s', async (options, path) => {
    const box = await initialised();
    box.replace('mongql.config.ts', "viewer: 'User'", options);
    await box.succeeds('resource', 'author');
    await box.succeeds('app', 'api');
    await box.succeeds('resource', 'user');
    expect(box.read(`${USER}/user.schema.ts`)).toContain(
      `${path}: { type: Schema.Types.ObjectId, required: true, ref: 'Author', index: true }`,
    );
    await box.succeeds('generate', '--strict');
    expect(box.read(`${API}/generated/schema.graphql`)).toContain('createUser(');
  });

  test('--dry-run lists the files and writes none', async () => {
    const box = await initialised();
    const before = box.snapshot();
    expect(await box.succeeds('resource', 'user', '--dry-run')).toContain(`CREATE ${USER}/user.schema.ts`);
    expect(box.snapshot()).toEqual(before);
  });

  test('run again, it overwrites nothing', async () => {
    const box = await blog();
    box.write({ [`${POST}/post.graphql`]: '# mine\n' });
    const before = box.snapshot();
    expect(await box.succeeds('resource', 'Post', '--fields', 'other')).toContain('was kept');
    await box.succeeds('app', 'api');
    expect(box.snapshot()).toEqual(before);
  });

  test.each([
    [['_'], 'needs a letter or a digit'],
    [['api'], 'apps/api is already named "api"'],
    [['tag', '--directory', '../outside'], 'must lie below the workspace root'],
    [['tag', '--directory', 'packages/resources'], 'belongs to another project'],
    [['tag', '--directory', 'apps/api/tag'], 'belongs to another project'],
    [['tag', '--project', 'apii'], 'There is no app named "apii". Did you mean "api"?'],
    [['tag', '--fields', 'a:strng'], 'Did you mean "String"?'],
    [['tag', '--fields', 'user:[id]'], "holds the owner's id"],
    [['tag', '--from', 'nowhere.ts'], 'nowhere.ts is no TypeScript or JavaScript file'],
    [['tag', '--from', 'mongql.config.ts'], 'exports no mongoose schema or model'],
    [['tag', '--from', 'a.ts', '--fields', 'a'], 'not both'],
  ])('refuses %j and writes nothing', async (args, message) => {
    const box = await blog();
    const before = box.snapshot();
    expect(await box.fails('resource', ...args)).toContain(message);
    expect(box.snapshot()).toEqual(before);
  });

  test.each([
    ['order.ts', "import { Schema } from 'mongoose';\nexport default new Schema({ total: Number });"],
    [
      'models.ts',
      "import { model, Schema } from 'mongoose';\nexport const line = new Schema({});\nexport const Order = model('Order', new Schema({ total: Number }));",
    ],
    [
      'order.js',
      "const m = require('mongoose');\nmodule.exports = m.model('order', new m.Schema({ total: Number }));",
    ],
    [
      'order.cjs',
      "const m = require('mongoose');\nmodule.exports = { order: new m.Schema({ total: Number }) };",
    ],
    ['order.mjs', "import m from 'mongoose';\nexport const shape = new m.Schema({ total: await Number });"],
  ])('--from adopts %s where it lies', async (file, text) => {
    const box = await initialised({ ...PACKAGES, [`server/my models/${file}`]: text });
    await box.succeeds('resource', 'order', '--from', `./server/my models/${file}`);
    await box.succeeds('generate');
    expect(box.read(`server/my models/${file}`)).toBe(text);
    expect(box.read('packages/resources/order/src/generated/schema.graphql')).toContain('total: Float');
  });

  test.each([
    ['customer', true],
    ['user', false],
  ])('--from, with an owner path named %s, says where to name it: %s', async (owner, isTold) => {
    const text = `import m from 'mongoose';\nexport default new m.Schema({ ${owner}: m.Types.ObjectId });`;
    const box = await initialised({ ...PACKAGES, 'order.ts': text });
    const output = await box.succeeds('resource', 'order', '--from', 'order.ts');
    expect(output.includes('"owner" in packages/resources/order/src/order.config.ts')).toBe(isTold);
  });
});

describe('workspace styles', () => {
  test('with package workspaces, a library is a package that its app depends on', async () => {
    const box = await blog({ ...PACKAGES, 'tsconfig.json': { files: [], references: [] } });
    expect(box.json('package.json').workspaces).toEqual(['packages/*', 'apps/*', 'packages/resources/*']);
    expect(box.json('apps/api/package.json').dependencies).toMatchObject({
      '@acme/post': '*',
      '@acme/user': '*',
    });
    expect(box.json('tsconfig.json').references).toContainEqual({ path: './packages/resources/user' });
  });

  test('with pnpm, its own file and protocol are used', async () => {
    const box = await blog({
      'package.json': { name: 'shop' },
      'pnpm-workspace.yaml': '# ours\npackages:\n  - apps/*\n',
    });
    expect(box.read('pnpm-workspace.yaml')).toBe(
      '# ours\npackages:\n  - apps/*\n  - packages/resources/*\nallowBuilds:\n  esbuild: false\n',
    );
    expect(box.json('apps/api/package.json').dependencies['@shop/post']).toBe('workspace:*');
  });

  test('without them, a library is an entry in paths', async () => {
    const box = await blog(PATHS);
    expect(box.json('tsconfig.base.json').compilerOptions.paths['@acme/post']).toEqual([
      `./${POST}/index.ts`,
    ]);
    expect(box.has('packages/resources/post/package.json')).toBe(false);
    expect(box.json('package.json').dependencies).toHaveProperty('graphql-yoga');
    await box.succeeds('generate');
    expect(box.read(`${API}/generated/index.ts`)).toContain("from '@acme/post'");
  });

  test("files follow the workspace's Prettier options", async () => {
    const box = new Sandbox({ ...PACKAGES, '.prettierrc': { semi: false } });
    box.link('prettier');
    await box.succeeds('init');
    await box.succeeds('resource', 'user');
    expect(box.read(`${USER}/user.schema.ts`)).toContain('from "mongoose"\n');
  });
});

describe('several apps', () => {
  test('each serves its own resources', async () => {
    const box = await blog();
    await box.succeeds('app', 'admin', '--resources', 'User');
    expect(await box.fails('resource', 'tag')).toContain('Say which app with --project: admin, api.');
    await box.succeeds('resource', 'tag', '--project', 'admin', '--directory', 'libs/tag');
    expect(await box.succeeds('client', 'AdminClient', '--project', 'admin')).toContain(
      'Next: npx mongql generate admin-client, then import its operations from @acme/admin-client',
    );
    await box.succeeds('generate');
    const admin = box.read('apps/admin/src/generated/schema.graphql');
    expect(admin).toContain('SelfTagObject');
    expect(admin).not.toContain('SelfPostObject');
    expect(box.read(`${API}/generated/schema.graphql`)).not.toContain('SelfTagObject');
    expect(box.read('packages/admin-client/src/generated/operations.ts')).toContain('CreateTag');
  });

  test('a client needs one', async () => {
    expect(await (await initialised()).fails('client', 'api-client')).toContain(
      'Run npx mongql app api first',
    );
  });
});

describe('remove', () => {
  test.each([
    ['packages', { ...PACKAGES, 'tsconfig.json': { files: [], references: [] } }],
    ['paths', PATHS],
  ])('undoes resource in the %s style', async (_, files) => {
    const box = await blog(files);
    const before = box.snapshot();
    await box.succeeds('resource', 'zone');
    await box.succeeds('remove', 'Zone');
    expect(box.snapshot()).toEqual(before);
  });

  test('names the resources that refer to it, by ref or in their typedefs', async () => {
    const box = await blog();
    await box.succeeds('resource', 'tag');
    box.write({ 'packages/resources/tag/src/tag.graphql': 'type Query { top: MixedPostObject }' });
    expect(await box.fails('remove', 'post')).toContain('"post" is still referred to by tag, user.');
    expect(box.has(POST)).toBe(true);
    await box.succeeds('remove', 'post', '--force');
    expect(box.has(POST)).toBe(false);
  });
});
