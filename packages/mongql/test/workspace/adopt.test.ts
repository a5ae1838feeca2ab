import { buildSchema } from 'graphql';
import { describe, expect, test } from 'vitest';
import { fieldTypes } from '../support/inspect.js';
import { API, PACKAGES, Sandbox } from './sandbox.js';

const commonJs = (
  name: string,
  paths: string,
  rest = `module.exports = mongoose.model('${name}', schema);`,
) =>
  `const mongoose = require('mongoose');
   const id = (ref) => ({ type: mongoose.Schema.Types.ObjectId, ref, index: true });
   const schema = new mongoose.Schema({ ${paths} });
   ${rest}`;

const MODELS = {
  'server/models/user.js': commonJs(
    'User',
    'name: String, password: String, role: String, home: require("./address")',
  ),
  'server/models/address.js': commonJs('', 'city: String', 'module.exports = schema;'),
  'server/models/article.js': commonJs(
    'Article',
    `title: String, author: id('User'), tag: id('Tag')`,
    `mongoose.model('Article', schema);`,
  ),
  'server/models/message.js': commonJs('Message', `from: id('User'), to: id('User')`),
  'server/models/api.js': commonJs('Api', 'user_id: mongoose.Schema.Types.ObjectId'),
  'server/models/event.js': commonJs('Event', `user: id('User')`),
  'server/models/events/click.js': commonJs(
    '',
    'url: String',
    `require('../event').discriminator('Click', schema);`,
  ),
  'server/models/tag.ts': `import { Schema, model } from 'mongoose';
    export const tagSchema = new Schema({ name: String });
    export const Tag = model('Tag', tagSchema);`,
  'server/models/index.js': `module.exports = { User: require('./user'), Message: require('./message') };`,
  'server/models/seed.js': `require('node:fs').writeFileSync(__dirname + '/ran', '');`,
  'server/models/user.test.js': `require('mongoose'); throw new Error('a test');`,
  'server/models/README.md': 'Models',
};
const BROKEN = {
  'server/models/payment.js': commonJs('Payment', 'sum: Number', `require('no-such-package');`),
  'server/models/db.js': `require('mongoose').connect('mongodb://127.0.0.1:1/none');`,
  'server/models/twins.js': commonJs('Twins', `a: String, b: { type: String, mongql: { name: 'a' } }`),
  'server/models/spare.js': commonJs('', 'a: String', 'exports.spareSchema = schema;'),
};

async function adopted(files: object = MODELS) {
  const box = new Sandbox({ ...PACKAGES, ...files });
  await box.succeeds('init');
  await box.succeeds('app', 'api');
  const before = box.snapshot('server');
  const output = await box.succeeds('adopt', 'server/models');
  expect(box.snapshot('server')).toEqual(before);
  return { box, output };
}

describe('adopt', () => {
  test('makes a private resource with no writes of each model, and says who can read it', async () => {
    const { box, output } = await adopted();
    expect(box.json('apps/api/mongql.json').resources).toEqual([
      'api-model',
      'article',
      'event',
      'message',
      'tag',
      'user',
    ]);
    expect(output).toMatch(/\[\d+\/10\] server\/models\/user.js: User/);
    expect(output).toContain('server/models/seed.js: no model');
    expect(output).toMatch(/Article +its owner, in "author"/);
    expect(output).toMatch(/Api +its owner, in "user_id"/);
    expect(output).toContain('Nobody can read these, which have no owner: Message, Tag.');
    expect(output).toMatch(/User +each person their own, apart from password/);
    expect(output).not.toContain('Not adopted');

    await box.succeeds('generate');
    const schema = buildSchema(box.read(`${API}/generated/schema.graphql`));
    expect(schema.getMutationType()).toBeUndefined();
    const notSelf = Object.keys(fieldTypes(schema, 'Query')!).filter((name) => !name.includes('Self'));
    expect(notSelf.join(' ')).toBe('api apis article articles event events me user users');
    for (const type of ['SelfUserObject', 'User'])
      expect(Object.keys(fieldTypes(schema, type)!)).toEqual(['home', 'id', 'name', 'role']);
    expect(fieldTypes(schema, 'SelfEventClickObject')).toHaveProperty('url');
    expect(box.read(`${API}/generated/access.md`)).toContain(
      '| Article | `author` | owner | nobody | nobody | nobody |',
    );
  });

  test('says what a global role can read and write', async () => {
    const box = new Sandbox({ ...PACKAGES, ...MODELS });
    await box.succeeds('init');
    await box.succeeds('app', 'api');
    box.write({
      'mongql.config.ts': `export default { readers: 'private', roles: { staff: { when: () => true, can: ['update'] } } };`,
    });
    const output = await box.succeeds('adopt', 'server/models');
    expect(output).toContain('Only the global role staff can write.');
    expect(output).toMatch(/Article +its owner, in "author", and the global role staff/);
    expect(output).toMatch(/Tag +the global role staff/);
    expect(output).not.toContain('Nobody can');
  });

  test('says which files would not load or generate, and why, and adopts the rest', async () => {
    const { box, output } = await adopted({ ...MODELS, ...BROKEN });
    const [, left] = output.split('Not adopted');
    expect(left).toMatch(/payment.js.*no-such-package/);
    expect(left).toMatch(/db.js.*connects to the database/);
    expect(left).toMatch(/twins.js: .*would both be the field "a"/);
    expect(left).toMatch(/spare.js: "spareSchema" is a schema with no model/);
    expect(box.json('apps/api/mongql.json').resources).toHaveLength(6);
    await box.succeeds('generate');
  });

  test('a dry run says who could read what, and writes nothing', async () => {
    const box = new Sandbox({ ...PACKAGES, ...MODELS });
    await box.succeeds('init');
    const before = box.snapshot();
    expect(await box.succeeds('adopt', 'server/models', '--dry-run')).toMatch(
      /A real run would say:[^]*Article +its owner, in "author"[^]*nothing was changed\.$/,
    );
    expect(box.snapshot()).toEqual(before);
  });

  test('names a file whose extension is in upper case, and the mending', async () => {
    const files = { 'server/models/Note.JS': commonJs('Note', 'text: String') };
    const told = 'server/models/Note.JS: it was not read. Rename it to end in ".js"';
    expect((await adopted({ ...MODELS, ...files })).output).toContain(told);
    const alone = new Sandbox({ ...PACKAGES, ...files });
    await alone.succeeds('init');
    expect(await alone.fails('adopt', 'server/models')).toContain(told);
  });

  test('of two models with one name it adopts neither, and names both files', async () => {
    const { box, output } = await adopted({
      'server/models/user.js': MODELS['server/models/user.js'],
      'server/models/address.js': MODELS['server/models/address.js'],
      'server/models/note.js': commonJs('Note', 'text: String'),
      'server/models/old-note.js': commonJs('Note', 'body: String'),
    });
    expect(output).toContain('server/models/note.js: server/models/old-note.js also has a model named Note');
    expect(box.json('apps/api/mongql.json').resources).toEqual(['user']);

    await box.succeeds('resource', 'note', '--from', 'server/models/note.js');
    const again = await box.succeeds('adopt', 'server/models');
    expect(again).toContain('kept as they are: note, user.');
    expect(again).not.toContain('Not adopted');
  });

  test('run again, it adds new models and keeps the configs', async () => {
    const { box } = await adopted();
    const config = 'packages/resources/article/src/article.config.ts';
    box.replace(config, `readers: 'private'`, `readers: 'anyone'`);
    box.write({ 'server/models/like.js': commonJs('Like', `user: id('User')`) });
    expect(await box.succeeds('adopt', 'server/models')).toMatch(
      /Adopted 1 model\b[^]*kept as they are: api-model, article/,
    );
    expect(box.read(config)).toContain(`readers: 'anyone'`);
  });

  test('tells owners by a viewer of another name', async () => {
    const { output } = await adopted({
      'server/models/account.js': commonJs('Account', 'passwordHash: String'),
      'server/models/note.js': commonJs('Note', `account: id('Account')`),
    });
    expect(output).toMatch(/Note +its owner, in "account"[^]*set "viewer: 'Account'"/);
  });

  test('a folder of schemas alone is adopted by their names', async () => {
    const { box } = await adopted({
      'server/models/a.js': commonJs('', `user: id('User')`, 'exports.BlogPostSchema = schema;'),
    });
    expect(box.json('apps/api/mongql.json').resources).toEqual(['blog-post']);
  });

  test('with nothing to adopt it fails, and changes nothing', async () => {
    const box = new Sandbox({
      ...PACKAGES,
      'mongql.config.ts': 'export default {};',
      'server/models/db.js': BROKEN['server/models/db.js'],
    });
    const before = box.snapshot();
    expect(await box.fails('adopt', 'server/models')).toMatch(/No model in server\/models[^]*connects/);
    expect(await box.fails('adopt', 'server/nope')).toContain('is no folder');
    expect(await box.fails('adopt', '..')).toContain('below the workspace root');
    expect(box.snapshot()).toEqual(before);
  });
});

describe('readers in what is scaffolded', () => {
  const configOf = (box: Sandbox, name: string) =>
    box.read(`packages/resources/${name}/src/${name}.config.ts`);

  test('init opens to anyone, --readers narrows, and --from is private', async () => {
    const box = new Sandbox({ ...PACKAGES, ...MODELS });
    await box.succeeds('init');
    expect(box.read('mongql.config.ts')).toContain(`readers: 'anyone'`);
    await box.succeeds('resource', 'plain');
    await box.succeeds('resource', 'note', '--readers', 'signed-in');
    const output = await box.succeeds('resource', 'article', '--from', 'server/models/article.js');
    expect(configOf(box, 'plain')).not.toContain('readers');
    expect(configOf(box, 'note')).toContain(`readers: 'signedIn'`);
    expect(configOf(box, 'article')).toContain(`readers: 'private'`);
    expect(output).toContain(`probably 'author'`);
    expect(await box.fails('resource', 'other', '--readers', 'all')).toContain(
      'private or signedIn or anyone',
    );
  });

  test('a config with no readers is left alone, and --from adds none', async () => {
    const box = new Sandbox({ ...PACKAGES, ...MODELS, 'mongql.config.ts': 'export default {};' });
    await box.succeeds('init');
    await box.succeeds('resource', 'user', '--from', 'server/models/user.js');
    expect(box.read('mongql.config.ts')).toBe('export default {};');
    expect(configOf(box, 'user')).not.toContain('readers');
  });

  test.each([`styles: ['compact']`, `roles: { admin: { when: () => false } }`])(
    'a config with %s and no readers makes each resource private',
    async (option) => {
      const box = new Sandbox({
        ...PACKAGES,
        ...MODELS,
        'mongql.config.ts': `export default { ${option} };`,
      });
      await box.succeeds('resource', 'user', '--from', 'server/models/user.js');
      await box.succeeds('resource', 'note', '--fields', 'text shelf:ref(Shelf)');
      await box.succeeds('app', 'api');
      await box.succeeds('client', 'api-client');
      expect(await box.succeeds('generate')).toContain('Note, shelf: This refers to the model "Shelf"');
      await box.succeeds('check');
      for (const name of ['user', 'note']) expect(configOf(box, name)).toContain(`readers: 'private'`);
    },
  );

  test.each([
    [`['classic', 'compact']`, ['createUser', 'userCreate']],
    [`['compact']`, ['userCreate']],
  ])("the viewer's config says how to open sign-up in the styles %s", async (styles, opened) => {
    const config = `export default { readers: 'anyone', styles: ${styles} };`;
    const box = new Sandbox({ ...PACKAGES, 'mongql.config.ts': config });
    await box.succeeds('resource', 'user');
    await box.succeeds('app', 'api');
    box.replace('packages/resources/user/src/user.config.ts', '// unAuthOpsList', 'unAuthOpsList');
    await box.succeeds('generate', '--strict');
    expect([...configOf(box, 'user').matchAll(/Mutation\.(\w+)/g)].map(([, name]) => name)).toEqual(opened);
  });
});

test('generating prints each warning once with its places, the dangerous ones first', async () => {
  const box = new Sandbox({ ...PACKAGES, 'mongql.config.ts': 'export default {};' });
  for (const name of ['a', 'b', 'c', 'z']) {
    await box.succeeds('resource', name);
    const paths = name === 'z' ? 'token: String' : 'name: String';
    box.write({
      [`packages/resources/${name}/src/${name}.schema.ts`]: `import { Schema } from 'mongoose'; export default new Schema({ ${paths} });`,
    });
  }
  await box.succeeds('app', 'api');
  const warnings = (await box.succeeds('generate')).split('\nwarning').slice(1);
  expect(warnings).toEqual([
    expect.stringMatching(/^: Z, token: Other people can read/),
    expect.stringMatching(
      /^, in 4 places: The schema has no owner path.*\n {2}A.user, B.user, C.user, Z.user$/,
    ),
  ]);
});
