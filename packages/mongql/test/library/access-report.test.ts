import { Schema } from 'mongoose';
import { expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { refTo, resource } from '../support/serve.js';
import { teamSchemas } from '../support/teams.js';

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
    | Stat | \`user\` (added) | owner, signed in (counts), **anyone** (counts) | only your code | only your code | only your code |  |
    | Tag | none | **anyone** | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees | signed in: \`{ name: /a\\|b/ }\`; anyone: none |
    | User | \`_id\` | signed in | **anyone** | owner | only your code |  |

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

test('it says which roles may do what, and who holds them', () => {
  const shared = resource('tag', { name: String }, { owner: false, unAuthOpsList: ['Mutation.tagCreate'] });
  const guarded = resource('rate', { value: Number }, { owner: false, authorize: () => true });
  const mongql = new Mongql({
    Schemas: [...teamSchemas(), shared, guarded],
    styles: ['classic', 'compact'],
    readers: 'private',
    roles: { admin: { when: () => true, can: ['create', 'update', 'delete'] } },
  });
  expect(mongql.accessReport()).toMatchInlineSnapshot(`
    "# Access

    | Resource | Owner path | Read | Create | Update | Delete | Scope |
    | --- | --- | --- | --- | --- | --- | --- |
    | Membership | \`user\` | owner, admin, lead | admin, lead | admin, lead | owner, admin, lead |  |
    | Note | \`user\` | owner, admin, editor, support, member | signed in | owner, admin, editor, support, member | owner, admin |  |
    | Rate | none | admin | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees | signed in, if \`authorize\` agrees |  |
    | Tag | none | admin | **anyone** | admin | admin |  |
    | Team | \`user\` | owner, admin, member | signed in | owner, admin | owner, admin |  |
    | User | \`_id\` | signed in | signed in | owner, admin | owner, admin |  |

    ## Roles

    - Membership: admin when a function says so; lead as owner of its \`team\`
    - Note: admin when a function says so; editor if listed in \`editors\`; support when a function says so and where a function matches; member as owner or member of its \`team\`
    - Rate: admin when a function says so
    - Tag: admin when a function says so
    - Team: admin when a function says so; member as owner of its \`memberships\`
    - User: admin when a function says so

    ## Fields that differ

    - Membership: set only by lead: \`user\`, \`isActive\`
    - Note: read only by owner or admin: \`budget\`; set only by owner: \`budget\`, \`user\`; read only by support: \`review.score\`; set only by support: \`review.score\`; read only by owner: \`tasks.cost\`
    - User: only those with a role read \`email\`; set only by admin: \`role\`
    "
  `);
});

test('with its mutations off, nobody writes only where `access()` would refuse too', () => {
  const off = { readers: 'private', generate: { mutation: false } } as const;
  const text = report(
    resource('note', { text: String }, { ...off, roles: { owner: { can: ['create'] } } }),
    resource('tag', { name: String }, { ...off, owner: false, authorize: () => true }),
  );
  expect(text).toContain('| Note | `user` (added) | owner | only your code | nobody | nobody |');
  expect(text).toContain('| Tag | none | nobody | only your code | only your code | only your code |');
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

test('an open upsert lets anyone update shared data', () => {
  const options = { owner: false, authorize: () => true, unAuthOpsList: ['Mutation.docUpsert'] } as const;
  const Schemas = [resource('doc', { code: { type: String, unique: true } }, options)];
  const agrees = ', if `authorize` agrees';
  expect(new Mongql({ styles: ['compact'], readers: 'anyone', Schemas }).accessReport()).toContain(
    `| **anyone**${agrees} | **anyone**${agrees} | signed in${agrees} |`,
  );
});
