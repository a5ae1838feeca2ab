import { Schema } from 'mongoose';
import { expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { refTo, resource } from '../support/serve.js';

const report = (...Schemas: Schema[]) => new Mongql({ Schemas }).accessReport();

test('it says who may do what, under which scope, and which fields differ', () => {
  const published = { status: 'live' };
  const user = resource(
    'user',
    { name: String, email: { type: String, mongql: { readers: 'private' } }, password: String, role: String },
    {
      readers: 'signedIn',
      unAuthOpsList: ['Mutation.createUser'],
      generate: { mutation: { delete: false } },
    },
  );
  const post = resource(
    'post',
    {
      status: String,
      slug: { type: String, immutable: true },
      token: String,
      apiKey: String,
      author: refTo('User'),
    },
    {
      owner: 'author',
      scope: { others: published, mixed: published, self: () => ({}) },
      TypeDefs: 'extend type Query { feed: Int } extend type Mutation { ping: Int }',
      unAuthOpsList: ['Mutation.ping'],
    },
    { timestamps: true },
  );
  const tag = resource(
    'tag',
    { name: String },
    { owner: false, authorize: () => true, scope: { others: { name: /a|b/ } } },
  );
  const stat = resource('stat', { n: Number }, { generate: { query: { whole: false }, mutation: false } });
  const log = resource('log', { line: String }, { owner: false, readers: 'private' });
  expect(report(user, post, tag, stat, log)).toMatchInlineSnapshot(`
    "# Access

    | Resource | Owner path | Read | Create | Update | Delete | Scope |
    | --- | --- | --- | --- | --- | --- | --- |
    | Log | none | nobody | nobody | nobody | nobody |  |
    | Post | \`author\` | **anyone** | signed in | owner | owner | owner: a function; signed in, anyone: \`{ status: 'live' }\` |
    | Stat | \`user\` (added) | owner, signed in (counts), **anyone** (counts) | nobody | nobody | nobody |  |
    | Tag | none | **anyone** | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees | signed in: \`{ name: /a\\|b/ }\`; anyone: none |
    | User | \`_id\` | signed in | **anyone** | owner | nobody |  |

    ## Fields that differ

    - Post: **strangers read the likely secret** \`token\`; only a create sets \`slug\`; only the owner reads \`apiKey\`
    - User: only the owner reads \`email\`; nobody reads \`password\`; nobody sets \`role\`

    ## Your own resolvers

    Their code decides what they read and write.

    - \`Mutation.ping\`, open to **anyone**
    - \`Query.feed\`
    "
  `);
});

test('a path that is closed both ways is named once', () => {
  const hook = resource('hook', { url: String, secret: String }, { readers: 'private' });
  expect(report(hook)).toContain('- Hook: nobody reads or sets `secret`\n');
});

test('it takes two lines at most for each resource', () => {
  const address = new Schema({ city: String, street: { type: String, mongql: { readers: 'private' } } });
  const many = Array.from({ length: 50 }, (_, index) =>
    resource(`thing${index}`, {
      name: String,
      secret: String,
      home: address,
      work: address,
      user: refTo('User'),
    }),
  );
  const text = report(...many);
  expect(text.split('\n').length).toBeLessThan(110);
  expect(text).toContain('- Thing7: only the owner reads `secret`, `home.street`; as `home`: `work`\n');
  expect(report(...many.toReversed())).toBe(text);
});
