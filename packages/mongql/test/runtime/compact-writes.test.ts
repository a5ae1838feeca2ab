import mongoose from 'mongoose';
import { describe, expect, it, vi } from 'vitest';
import { access, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { admin, ann, bob, cy, databaseForPeople } from '../support/people.js';
import { TOPOLOGIES, newId, refTo, resource, serve as serveAlone } from '../support/serve.js';

const { Schema } = mongoose;
const serve = databaseForPeople();

const slug = { type: String, unique: true, sparse: true, lowercase: true };
const user = (config: SchemaConfig = {}) =>
  resource(
    'user',
    { name: String, handle: slug, email: { ...slug, mongql: { readers: 'private' } } },
    { readers: 'signedIn', ...config },
  );
const post = (paths: object = {}, config: SchemaConfig = {}, options: object = {}) =>
  resource('post', { title: String, slug, user: refTo('User'), ...paths }, config, options);

async function blog(schema = post(), options: MongqlOptions = {}) {
  const api = await serve({ Schemas: [user(), schema], ...options });
  const people = Object.entries({ ann, bob, cy });
  await api
    .collection('User')
    .insertMany(people.map(([handle, { id }]) => ({ _id: id, handle, email: `${handle}@example.com` })));
  return api;
}

const create = (data: string, selection = 'id') =>
  `mutation { postCreate(data: { ${data} }) { ${selection} } }`;
const update = (by: string, data = 'title: "b"', selection = 'id') =>
  `mutation { postUpdate(by: { ${by} }, data: { ${data} }) { ${selection} } }`;
const remove = (by: string) => `mutation { postDelete(by: { ${by} }) { title } }`;

describe('by', () => {
  it('takes an id or a unique path, through its setters', async () => {
    const { as, collection } = await blog();
    const { id } = await as(ann).value(create('title: "a", slug: "One"'));
    expect(await as(ann).value(update('slug: "ONE"', 'slug: "two"', '__typename id slug'))).toEqual({
      __typename: 'Post',
      id,
      slug: 'two',
    });
    expect(await as(ann).outcome(update('slug: "one"'))).toBe('NOT_FOUND');
    expect(await as(ann).value(update(`id: "${id}"`, 'title: "b"', 'title'))).toEqual({ title: 'b' });
    expect(await as(ann).value(remove('slug: "two"'))).toEqual({ title: 'b' });
    expect(await collection('Post').countDocuments()).toBe(0);
  });

  it('takes exactly one key, and no other id in `data`', async () => {
    const { as, add, stored } = await blog();
    const id = await add('Post', { title: 'a', user: ann.id });
    for (const by of ['', 'slug: null', `id: "${String(id)}", slug: "one"`])
      expect(await as(ann).outcome(remove(by))).toMatch(/one key|non-null|BAD_USER_INPUT/);
    expect(await as(ann).outcome(update('slug: "x"', `id: "${String(id)}"`))).toMatch(
      /"id" is not defined|unknown field "id"/,
    );
    expect(await as(ann).outcome(remove('id: "no id"'))).toBe('NOT_FOUND');
    expect(await stored('Post', id)).toMatchObject({ title: 'a' });
  });

  it("answers someone else's key as a missing one", async () => {
    const { as, add } = await blog(post({}, { readers: 'anyone' }));
    await add('Post', { slug: 'one', user: ann.id });
    for (const write of [update, remove])
      expect(await as(bob).error(write('slug: "one"'))).toEqual(await as(bob).error(write('slug: "none"')));
    expect(await as(admin).outcome(update('slug: "one"'))).toBe('ok');
  });

  it("takes a compound key, and an index's collation", async () => {
    const schema = post({ year: Number, code: String });
    schema.index({ year: 1, code: 1 }, { unique: true, collation: { locale: 'en', strength: 2 } });
    const { as, add } = await blog(schema);
    for (const year of [1, 2]) await add('Post', { title: `of ${year}`, year, code: 'x', user: ann.id });
    expect(await as(ann).value(remove('year_code: { year: 2, code: "X" }'))).toEqual({ title: 'of 2' });
  });

  it("finds a `uniqueBy` key among the viewer's own, whatever their roles", async () => {
    const { as, add } = await blog(post({}, { uniqueBy: 'title' }));
    await add('Post', { title: 'a', user: ann.id });
    const id = await add('Post', { title: 'a', user: bob.id });
    expect(await as(admin).outcome(update('title: "a"'))).toBe('NOT_FOUND');
    expect(await as(bob).value(update('title: "a"'))).toEqual({ id: String(id) });
  });

  it('refuses a key that one of the roles in reach cannot read, whether or not it matches', async () => {
    const paths = { code: { ...slug, mongql: { readers: ['owner'] } } };
    const { as, add } = await blog(post(paths));
    await add('Post', { code: 'secret', user: ann.id });
    const refusal = await as(admin).error(update('code: "secret"'));
    expect(refusal.code).toBe('FORBIDDEN');
    expect(await as(admin).error(update('code: "guess"'))).toEqual(refusal);
    expect(await as(ann).outcome(update('code: "secret"'))).toBe('ok');
  });

  it.each([
    [
      'its own collation',
      { type: String, index: { unique: true, collation: { locale: 'en', strength: 2 } } },
    ],
    ['no collation', slug],
  ])('does not write a document that has just lost a key with %s', async (_, path) => {
    const schema = post({ slug: path });
    const { as, add, collection } = await blog(
      schema.static('preupdate', () => collection('Post').updateOne({}, { $set: { slug: 'two' } })),
    );
    await add('Post', { title: 'a', slug: 'one', user: ann.id });
    expect(await as(ann).outcome(update('slug: "one"'))).toBe('NOT_FOUND');
    expect(await collection('Post').findOne()).toMatchObject({ title: 'a' });
  });
});

describe('a reference in an input', () => {
  it('is a key at any depth, and null clears it', async () => {
    const to = () => refTo('User');
    const schema = post({
      one: to(),
      many: [to()],
      box: { inner: to() },
      items: [{ inner: to() }],
      dict: { type: Map, of: to() },
    });
    const { as, collection } = await blog(schema);
    const key = '{ handle: "BOB" }';
    await as(ann).value(
      create(`slug: "one", one: ${key}, many: [{ id: "${String(cy.id)}" }, ${key}], box: { inner: ${key} },
        items: [{ inner: ${key} }], dict: [{ key: "k", value: ${key} }]`),
    );
    const inner = { inner: bob.id };
    expect(await collection('Post').findOne()).toMatchObject({
      one: bob.id,
      many: [cy.id, bob.id],
      box: inner,
      items: [inner],
      dict: { k: bob.id },
    });
    expect(
      await as(ann).value(
        update('slug: "one"', 'one: null, many: { handle: "cy" }', 'one { id } many { handle }'),
      ),
    ).toEqual({ one: null, many: [{ handle: 'cy' }] });
  });

  it('tells nothing of a document or a field that the writer cannot read', async () => {
    const { as, add } = await blog(post({ parents: [refTo('Post')], reviewer: refTo('User') }));
    const id = await add('Post', { slug: 'hidden', user: ann.id });
    const refusal = await as(bob).error(create('parents: [{ slug: "none" }]'));
    expect(refusal).toMatchObject({ code: 'BAD_USER_INPUT', fields: [{ path: 'parents.0' }] });
    expect(await as(bob).error(create('parents: [{ slug: "hidden" }]'))).toEqual(refusal);
    expect(await as(bob).outcome(create(`parents: [{ id: "${String(id)}" }]`))).toBe(
      'BAD_USER_INPUT parents.0',
    );
    for (const email of ['ann@example.com', 'none@example.com'])
      expect(await as(bob).outcome(create(`reviewer: { email: "${email}" }`))).toMatch('FORBIDDEN');
  });

  it('takes any id with `checked: false`, and still no hidden key', async () => {
    const { as, add } = await blog(post({ parent: refTo('Post', { mongql: { checked: false } }) }));
    const id = await add('Post', { slug: 'hidden', user: ann.id });
    expect(await as(bob).outcome(create(`parent: { id: "${String(id)}" }`))).toBe('ok');
    expect(await as(bob).outcome(create('parent: { slug: "hidden" }'))).toBe('BAD_USER_INPUT parent');
  });

  it('is looked up once for each key, and limits.batch times at most', async () => {
    const { as } = await blog(post({ many: [refTo('User')] }), { limits: { batch: 2 } });
    const many = (...handles: string[]) =>
      create(`many: [${handles.map((each) => `{ handle: "${each}" }`).join(', ')}]`);
    expect(await as(ann).outcome(many('ann', 'bob', 'ann', 'bob'))).toBe('ok');
    expect(await as(ann).outcome(many('ann', 'bob', 'cy'))).toBe('LIMIT_EXCEEDED');
  });
});

describe('meUpdate', () => {
  const rename = 'mutation { meUpdate(data: { name: "New" }) { id name email } }';

  it("changes the viewer's own document, and no other that they may write", async () => {
    const { as, collection } = await blog();
    expect(await as({ ...bob, role: 'admin' }).value(rename)).toEqual({
      id: String(bob.id),
      name: 'New',
      email: 'bob@example.com',
    });
    expect(await as(admin).outcome(rename)).toBe('NOT_FOUND');
    expect(await as(undefined).outcome(rename)).toBe('UNAUTHENTICATED');
    expect(await collection('User').countDocuments({ name: 'New' })).toBe(1);
  });

  it('follows what the owner can', async () => {
    const { as } = await blog(post(), { Schemas: [user({ roles: { owner: { can: [] } } })] });
    expect(await as(bob).outcome(rename)).toBe('FORBIDDEN');
  });

  it('finds nobody for a visitor whom `unAuthOpsList` lets in', async () => {
    const { as } = await blog(post(), { unAuthOpsList: ['Mutation.meUpdate'] });
    expect(await as(undefined).outcome(rename)).toMatch(/NOT_FOUND|UNAUTHENTICATED/);
  });
});

describe('declarations', () => {
  it('a variant is created and updated, with its own keys and `writers`', async () => {
    const schema = post({}, {}, { discriminatorKey: 'kind' });
    const rank = { type: Number, mongql: { writers: ['admin'] } };
    schema.discriminator('Poll', new Schema({ judge: refTo('User'), rank }));
    schema.discriminator('Link', new Schema({ url: String }));
    const { as, collection } = await blog(schema);
    await as(ann).value(create('slug: "one", asPoll: { judge: { handle: "bob" } }'));
    const change = (data: string) => as(ann).outcome(update('slug: "one"', data));
    expect(await change('asPoll: { rank: 1 }')).toBe('FORBIDDEN asPoll.rank');
    expect(await change('asLink: { url: "x" }')).toBe('BAD_USER_INPUT asLink');
    expect(await change('asPoll: { judge: { handle: "none" } }')).toBe('BAD_USER_INPUT asPoll.judge');
    expect(await change('asPoll: { judge: { handle: "cy" } }')).toBe('ok');
    expect(await collection('Post').findOne()).toMatchObject({ kind: 'Poll', judge: cy.id });
  });

  it('maps, objects and list items merge', async () => {
    const paths = {
      dict: { type: Map, of: Number },
      box: { a: Number, b: Number },
      items: [{ a: Number, b: Number }],
    };
    const { as, add, stored } = await blog(post(paths));
    const [pair, _id] = [{ a: 1, b: 1 }, newId()];
    const id = await add('Post', { user: ann.id, dict: pair, box: pair, items: [{ _id, ...pair }] });
    const data = `dict: [{ key: "a", value: null }, { key: "c", value: 2 }], box: { a: 2 }, items: [{ id: "${String(_id)}", a: 2 }]`;
    await as(ann).value(update(`id: "${String(id)}"`, data));
    const { dict, box, items } = await stored('Post', id);
    expect([dict, box, items]).toEqual([{ b: 1, c: 2 }, { a: 2, b: 1 }, [{ _id, a: 2, b: 1 }]]);
  });

  it('a reference whose model a path chooses takes an id', async () => {
    const about = { type: Schema.Types.ObjectId, refPath: 'on' };
    const { as, collection } = await blog(post({ on: { type: String, enum: ['User', 'Post'] }, about }));
    expect(await as(ann).outcome(create(`on: Post, about: { id: "${String(bob.id)}" }`))).toBe(
      'BAD_USER_INPUT about',
    );
    await as(ann).value(create(`on: User, about: { id: "${String(bob.id)}" }`));
    expect(await collection('Post').findOne()).toMatchObject({ about: bob.id });
  });
});

it('gives hooks and `authorize` what the classic style does', async () => {
  const calls: unknown[] = [];
  const log = (name: string, subject: unknown) =>
    calls.push([name, JSON.parse(JSON.stringify(subject ?? null))]);
  const authorize = ({ action, data }) => log(`authorize ${action}`, data) > 0;
  const schema = post({ _id: String, reviewers: [refTo('User')] }, { authorize });
  for (const hook of ['create', 'update', 'delete'].flatMap((verb) => [`pre${verb}`, `post${verb}`]))
    schema.static(hook, (subject) => log(hook, subject));
  const { as } = await blog(schema);
  await as(ann).value(`mutation {
    createPost(data: { id: "p", slug: "one", reviewers: ["${String(bob.id)}"] }) { id }
    updatePost(data: { id: "p", reviewers: ["${String(cy.id)}"] }) { id }
    deletePost(id: "p") { id } }`);
  const classic = calls.splice(0);
  await as(ann).value(`mutation {
    postCreate(data: { id: "p", slug: "one", reviewers: [{ handle: "bob" }] }) { id }
    postUpdate(by: { slug: "one" }, data: { reviewers: [{ handle: "cy" }] }) { id }
    postDelete(by: { slug: "one" }) { id } }`);
  expect(classic).toHaveLength(9);
  expect(calls).toEqual(classic);
});

it('takes its own names in `unAuthOpsList` and `operationNameMapper`', async () => {
  const precreate = vi.fn();
  const config = { unAuthOpsList: ['Mutation.userCreate'], operationNameMapper: { userCreate: 'signUp' } };
  const { as, schema } = await serve({ Schemas: [user(config).static('precreate', precreate)] });
  const visitor = as(undefined);
  expect(await visitor.value('mutation { signUp(data: { email: "A@example.com" }) { email } }')).toEqual({
    email: 'a@example.com',
  });
  for (const name of ['createUser', 'userCreateMany'])
    expect(await visitor.outcome(`mutation { ${name}(data: {}) { id } }`)).toBe('UNAUTHENTICATED');
  expect(precreate).toHaveBeenCalledOnce();
  expect(schema.getMutationType()!.getFields()).not.toHaveProperty('userCreate');
});

it.each(TOPOLOGIES)('creates many or none on a %s', async (topology) => {
  const { value, error, collection } = await serveAlone(
    {
      Schemas: [post({ title: { type: String, maxLength: 1 }, parent: refTo('Post'), user: String })],
      styles: ['compact'],
      readers: 'private',
      limits: { batch: 3 },
    },
    topology,
  );
  const many = (...datas: string[]) =>
    `mutation { postCreateMany(data: [${datas.join(', ')}]) { slug parent { slug } } }`;
  const [one, two] = ['{ slug: "one" }', '{ slug: "two" }'];
  for (const [last, code] of [
    ['{ title: "long" }', 'BAD_USER_INPUT'],
    ['{ parent: { slug: "none" } }', 'BAD_USER_INPUT'],
    ['{ slug: "ONE" }', 'CONFLICT'],
  ])
    expect(await error(many(one, two, last!), 'ann')).toMatchObject({ code, index: 2 });
  expect((await error(many(one, two, '{}', '{}'), 'ann')).code).toBe('LIMIT_EXCEEDED');
  expect(await collection('Post').countDocuments()).toBe(0);
  expect(await value(many(), 'ann')).toEqual([]);
  await value(many(one), 'ann');
  expect(await value(many(two, '{ slug: "three", parent: { slug: "one" } }'), 'ann')).toEqual([
    { slug: 'two', parent: null },
    { slug: 'three', parent: { slug: 'one' } },
  ]);
});

it('lets access() take a reference as a key, as an id or as a document', async () => {
  const file = (_: unknown, { data }: { data: object }, context, info) =>
    access('Post', context, info).create(data);
  const refile = async (_: unknown, { id }: { id: string }, context, info) => {
    const posts = access('Post', context, info);
    const [first, second] = await context.User.find({ handle: ['ann', 'cy'] }).sort('handle');
    return posts.update({ id, reviewer: first, readers: [second.id, { handle: 'bob' }] });
  };
  const { as, stored } = await blog(post({ reviewer: refTo('User'), readers: [refTo('User')] }), {
    Typedefs: { init: { post: 'extend type Mutation { file(data: JSON!): Post refile(id: ID!): Post }' } },
    Resolvers: { init: { post: { Mutation: { file, refile } } } },
  });
  const filed = (key: string) => `mutation { file(data: { reviewer: { ${key} } }) { id } }`;
  const { id } = await as(ann).value(filed('handle: "bob"'));
  const read = () => stored('Post', new mongoose.Types.ObjectId(id));
  expect(await read()).toMatchObject({ reviewer: bob.id });
  await as(ann).value(`mutation { refile(id: "${id}") { id } }`);
  expect(await read()).toMatchObject({ reviewer: ann.id, readers: [cy.id, bob.id] });
  expect(await as(ann).outcome(filed('handle: "nobody"'))).toBe('BAD_USER_INPUT reviewer');
  expect(await as(ann).outcome(filed('email: "bob@example.com"'))).toMatch('FORBIDDEN');
});
