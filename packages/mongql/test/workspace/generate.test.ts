import { renameSync, rmSync, statSync } from 'node:fs';
import { ESLint } from 'eslint';
import { buildSchema, parse, validateSchema } from 'graphql';
import { getFileInfo } from 'prettier';
import typescript from 'typescript-eslint';
import { describe, expect, test } from 'vitest';
import { API, blog, PACKAGES, PATHS, POST, Sandbox, USER } from './sandbox.js';

const HELLO = '# héllo `${x}` \\\nextend type Query {\n  hello: String\n}\n';
const ADDRESS = "import { Schema } from 'mongoose';\nexport const address = new Schema({ city: String });\n";
const postWith = (head: string, paths = '') =>
  `import { Schema } from 'mongoose'; ${head}\n\nexport default new Schema({ title: String, user: { type: 'ObjectId', index: true }, ${paths} });\n`;

describe('output', () => {
  test('libraries and the linked API are valid, and a second run writes nothing', async () => {
    const box = await blog();
    expect(await box.succeeds('generate', '--strict')).toBe(
      [
        `${POST}/generated: wrote schema.graphql, operations.graphql, types.ts, index.ts`,
        `${USER}/generated: wrote schema.graphql, operations.graphql, types.ts, index.ts`,
        `${API}/generated: wrote schema.graphql, index.ts`,
      ].join('\n'),
    );
    expect(validateSchema(buildSchema(box.read(`${API}/generated/schema.graphql`)))).toEqual([]);
    expect(parse(box.read(`${POST}/generated/operations.graphql`)).definitions).not.toHaveLength(0);
    const modified = () => statSync(box.path(`${API}/generated/schema.graphql`)).mtimeMs;
    const before = modified();
    expect(await box.succeeds('generate')).not.toContain('wrote');
    expect(modified()).toBe(before);
  });

  test('does not depend on the folder, or on what else the run generates', async () => {
    const [first, second] = [await blog(), await blog()];
    for (const box of [first, second]) box.write({ [`${POST}/post.graphql`]: HELLO });
    await first.succeeds('generate');
    for (const name of ['api', 'user', 'post']) await second.succeeds('generate', name, '--only');
    expect(second.snapshot()).toEqual(first.snapshot());
  });

  test('ESLint and Prettier leave it alone', async () => {
    const box = await blog();
    await box.succeeds('client', 'api-client');
    await box.succeeds('generate');
    const eslint = new ESLint({
      cwd: box.root,
      overrideConfigFile: true,
      overrideConfig: [...typescript.configs.strict, { rules: { quotes: ['error', 'double'] } }],
      fix: true,
    });
    const results = await eslint.lintFiles('**/generated/*.ts');
    expect(results).toHaveLength(11);
    expect(results.filter(({ messages, output }) => messages.length > 0 || output)).toEqual([]);
    const ignorePath = box.path('.prettierignore');
    expect(await getFileInfo(box.path(`${API}/generated/index.ts`), { ignorePath })).toMatchObject({
      ignored: true,
    });
  });

  test("an output that is switched off goes, and the user's file stays", async () => {
    const box = await blog();
    await box.succeeds('generate');
    box.write({ [`${POST}/generated/notes.md`]: 'mine' });
    box.replace(`${POST}/post.config.ts`, "'Post',", "'Post', generate: false,");
    expect(await box.succeeds('generate', 'post')).toContain('operations.graphql');
    expect(box.has(`${POST}/generated/operations.graphql`)).toBe(false);
    expect(box.read(`${POST}/generated/notes.md`)).toBe('mine');
  });

  test('a renamed resource leaves no trace of its old name', async () => {
    const box = await blog();
    await box.succeeds('generate');
    box.replace(`${POST}/post.config.ts`, "'Post'", "'Article'");
    box.replace(`${USER}/user.schema.ts`, "'Post'", "'Article'");
    await box.succeeds('generate', '--strict');
    const texts = [POST, USER, API].flatMap((folder) => Object.values(box.snapshot(`${folder}/generated`)));
    expect(texts.join()).toContain('SelfArticleObject');
    expect(texts.join()).not.toMatch(/Post(Object|Interface|s)/);
  });

  test('the three stubs beside the schema may be deleted', async () => {
    const box = await blog();
    for (const part of ['config.ts', 'graphql', 'resolvers.ts']) rmSync(box.path(`${POST}/post.${part}`));
    await box.succeeds('generate', '--strict');
    expect(box.read(`${POST}/generated/index.ts`)).not.toMatch(/post\.(config|resolvers)/);
  });

  test('an app with no resource yet has a valid API', async () => {
    const box = new Sandbox();
    await box.succeeds('init');
    await box.succeeds('app', 'api');
    await box.succeeds('generate');
    expect(validateSchema(buildSchema(box.read(`${API}/generated/schema.graphql`)))).toEqual([]);
  });
});

describe('files as editors save them', () => {
  const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const savings: [string, (text: string) => string | Buffer][] = [
    ['a byte-order mark', (text) => `\uFEFF${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16', utf16],
    ['big-endian UTF-16', (text) => utf16(text).swap16()],
  ];

  test.each(savings)('%s gives the same output', async (_, save) => {
    const box = await blog();
    await box.succeeds('client', 'api-client');
    box.write({
      [`${POST}/post.graphql`]: HELLO,
      'packages/api-client/src/deep/a.gql': 'query Hi {\n  hello\n}\n',
    });
    await box.succeeds('generate');
    expect(box.read('packages/api-client/src/generated/own.ts')).toContain('Hi');
    const typed = [
      `${POST}/post.graphql`,
      `${POST}/post.schema.ts`,
      'mongql.config.ts',
      'apps/api/mongql.json',
    ];
    for (const file of [...typed, 'packages/api-client/src/deep/a.gql'])
      box.write({ [file]: save(box.read(file)) });
    await box.succeeds('check');
  });

  test.each(['', '\n \n', '\uFEFF', '# only\r\n  # comments'])('typedefs of %j are none', async (text) => {
    const box = await blog();
    await box.succeeds('generate');
    box.write({ [`${POST}/post.graphql`]: text });
    await box.succeeds('check');
  });
});

describe('imports', () => {
  const shared = (exports: object) => ({
    ...PACKAGES,
    'packages/shared/package.json': { name: '@acme/shared', exports },
    'packages/shared/src/index.ts': "export * from './address.js';",
    'packages/shared/src/address.ts': ADDRESS,
  });
  const aliased = {
    ...PATHS,
    'tsconfig.base.json': '{ "compilerOptions": { "paths": { "~/*": ["./libs/*"], }, }, /* ours */ }',
    'libs/address.ts': ADDRESS,
  };

  test.each([
    ['./address.js', { ...PACKAGES, [`${POST}/address.ts`]: ADDRESS }],
    ['./address', { ...PACKAGES, [`${POST}/address/index.ts`]: ADDRESS }],
    ['~/address', aliased],
    ['@acme/shared', shared({ '.': './src/index.ts' })],
    ['@acme/shared/address', shared({ './*': { import: './dist/*.js' } })],
  ])('%s loads', async (specifier, files) => {
    const box = await blog(files);
    box.write({ [`${POST}/post.schema.ts`]: postWith(`import { address } from '${specifier}';`, 'address') });
    await box.succeeds('generate', '--strict');
    expect(box.read(`${API}/generated/schema.graphql`)).toContain('type SelfPostAddressObject');
  });

  test('JSON, and modules that import each other, load', async () => {
    const box = await blog();
    box.write({
      [`${POST}/states.json`]: ['draft', 'live'],
      [`${POST}/a.ts`]: "import './post.schema.js';\nexport { default as states } from './states.json';",
      [`${POST}/post.schema.ts`]: postWith(
        "import { states } from './a.js';",
        'state: { type: String, enum: states }',
      ),
    });
    await box.succeeds('generate');
    expect(box.read(`${API}/generated/schema.graphql`)).toContain('enum PostStateEnum');
  });
});

describe('failures', () => {
  const schema = `${POST}/post.schema.ts`;
  const connects = 'it connects to the database when it is imported';

  test.each([
    [schema, postWith("\nthrow new Error('boom');"), `${schema}:2: boom`],
    [schema, postWith('\n\nconst = 1;'), `${schema}:3: ParseError`],
    [schema, postWith("\nimport './missing.js';"), `${schema}:2: Cannot find module './missing.js'`],
    [schema, postWith('', "\nbad: 'Strng'"), `${schema}:3: Invalid schema configuration`],
    [schema, postWith("import m from 'mongoose';\nm.connect('');"), `${schema}:2: ${connects}`],
    [schema, postWith("import m from 'mongoose';\nawait m.connect('');"), `${schema}:2: ${connects}`],
    [schema, postWith("import m from 'mongoose';\nm.createConnection('x');"), `${schema}:2: ${connects}`],
    [schema, postWith('process.exit(0);'), `${schema}:1: it calls process.exit()`],
    [schema, 'export const nothing = 1;', 'exports no mongoose schema or model'],
    [
      schema,
      Buffer.from(postWith('\n// caf\xe9'), 'latin1'),
      `${schema}:2: this is neither UTF-8 nor UTF-16`,
    ],
    [`${POST}/post.config.ts`, 'export const config = {};', 'must export its options as the default'],
    [`${POST}/post.config.ts`, 'export default { ownr: 1 };', 'Did you mean "owner"?'],
    [`${POST}/post.config.ts`, 'export default { output: true };', 'remove "output"'],
    [`${POST}/post.graphql`, '\ntype {', `${POST}/post.graphql:2`],
  ])(
    '%#: %s is named, the neighbour is generated, and the old output stands',
    async (file, text, message) => {
      const box = await blog();
      await box.succeeds('generate');
      const before = [box.snapshot(`${POST}/generated`), box.snapshot(`${API}/generated`)];
      box.replace(`${USER}/user.schema.ts`, 'name:', 'nick:');
      box.write({ [file]: text });
      const output = await box.fails('generate');
      expect(output).toContain(message);
      expect(output).toContain(`${USER}/generated: wrote`);
      expect(output).toContain('api: skipped, since post failed');
      expect([box.snapshot(`${POST}/generated`), box.snapshot(`${API}/generated`)]).toEqual(before);
    },
  );

  test('a shared file that throws fails each resource that imports it', async () => {
    const box = await blog();
    box.write({ 'shared.ts': "export const a = 1;\nthrow new Error('boom');" });
    for (const file of [schema, `${USER}/user.schema.ts`])
      box.write({ [file]: postWith("import '../../../../shared.js';") });
    expect((await box.fails('generate')).match(/shared\.ts:2: boom \(imported through/g)).toHaveLength(2);
  });

  test('the link step names both sides of a clash', async () => {
    const box = await blog();
    for (const file of [`${POST}/post.graphql`, `${USER}/user.graphql`])
      box.write({ [file]: 'type Stats { n: Int }' });
    const output = await box.fails('generate');
    expect(output).toContain('post.graphql');
    expect(output).toContain('user.graphql');
  });

  test('the link step names both projects that claim one resource name', async () => {
    const box = await blog();
    box.replace(`${POST}/post.config.ts`, "'Post'", "'User'");
    expect(await box.fails('generate', 'api', '--only')).toMatch(/resources\/post.*resources\/user/);
  });

  test('a reference to what the app does not serve is a warning, which --strict refuses', async () => {
    const box = await blog();
    box.write({ 'apps/api/mongql.json': { kind: 'app', name: 'api', resources: ['user'] } });
    expect(await box.fails('generate', '--strict')).toMatch(/warning: User, pinned: .*Post/);
    expect(box.has(`${API}/generated`)).toBe(false);
    await box.succeeds('generate');
  });

  test("a client's own operation is checked against the API", async () => {
    const box = await blog();
    await box.succeeds('client', 'api-client');
    box.write({ 'packages/api-client/src/a.graphql': 'query A {\n  nope\n}' });
    expect(await box.fails('generate')).toContain('packages/api-client/src/a.graphql:2');
  });

  test.each([
    ['apps/api/mongql.json', { kind: 'app', name: 'api', resources: ['usr'] }, 'Did you mean "user"?'],
    ['apps/api/mongql.json', { kind: 'app', name: 'api', resource: [] }, 'Did you mean "resources"?'],
    ['apps/api/mongql.json', { kind: 'app', name: 'user', resources: [] }, 'Two projects are named "user"'],
    ['apps/api/mongql.json', '{\n  "kind" "app" }', 'apps/api/mongql.json:2: this is not valid JSON'],
    ['mongql.config.ts', "export default { Typedefs: './typedefs' };", '"Typedefs" cannot be a path'],
  ])('%s with %j', async (file, content, message) => {
    const box = await blog();
    box.write({ [file]: content });
    expect(await box.fails('generate')).toContain(message);
  });

  test('a renamed schema file', async () => {
    const box = await blog();
    renameSync(box.path(schema), box.path(`${POST}/article.schema.ts`));
    expect(await box.fails('generate')).toContain(`${schema} is missing`);
  });
});
