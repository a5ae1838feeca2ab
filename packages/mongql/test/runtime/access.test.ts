import { execute, parse } from 'graphql';
import { compileQuery, type CompiledQuery } from 'graphql-jit';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, apiError, type WriteRequest } from '../../src/index.js';
import { selfOnly, serveBlog, titles } from '../support/blog.js';
import { TOPOLOGIES, newId, refTo, resource, serve } from '../support/serve.js';

const EXECUTORS = {
  'graphql-js': (schema, document) => async (contextValue: object) =>
    execute({ schema, document, contextValue }),
  'graphql-jit': (schema, document) => {
    const { query } = compileQuery(schema, document) as CompiledQuery;
    return async (context: object) => query(undefined, context, undefined);
  },
};

const published = { scope: { others: { draft: false }, mixed: { draft: 'false' } } };

describe.each(TOPOLOGIES)('ownership on %s', (topology) => {
  it('splits documents into views', async () => {
    const { value, a } = await serveBlog({ topology });
    expect(titles(await value('{ getSelfPostsWhole { title } }', a))).toEqual(['a live', 'a draft']);
    expect(titles(await value('{ getOthersPostsWhole { title } }', a))).toEqual(['b live', 'b draft']);
    expect(await value('{ getMixedPostsCount }')).toBe(4);
  });

  it("answers another person's document exactly as a missing one", async () => {
    const { run, a, ids, collection } = await serveBlog({ topology });
    for (const source of [
      'query($id: ID!) { getIdSelfPostsWhole(id: $id) { title } }',
      'mutation($id: ID!) { updatePost(data: { id: $id, title: "x" }) { id } }',
      'mutation($id: ID!) { deletePost(id: $id) { id } }',
      'mutation($id: ID!) { updatePosts(datas: [{ id: $id, title: "x" }]) { id } }',
      'mutation($id: ID!) { deletePosts(ids: [$id]) { id } }',
    ]) {
      const foreign = await run(source, a, { id: String(ids.bLive) });
      expect(foreign.errors?.[0].extensions.code ?? foreign.data.getIdSelfPostsWhole).toBe(
        source.startsWith('query') ? null : 'NOT_FOUND',
      );
      expect(await run(source, a, { id: String(newId()) })).toEqual(foreign);
      expect(await run(source, a, { id: 'nope' })).toEqual(foreign);
    }
    expect(await collection('Post').findOne({ _id: ids.bLive })).toMatchObject({ title: 'b live' });
  });

  it('sets the owner itself, and gives a new viewer a fresh id', async () => {
    const { value, a, ids, collection, run } = await serveBlog({ topology });
    await value('mutation { createPost(data: { title: "new" }) { id } }', a);
    expect((await collection('Post').findOne({ title: 'new' }))?.user).toEqual(ids.a);
    expect(
      (await run(`mutation { createPost(data: { user: "${a}" }) { id } }`, a)).errors[0].message,
    ).toMatch(/not defined|unknown field/);
    expect((await value('mutation { createUser(data: { name: "c" }) { id } }', a)).id).not.toBe(a);
  });
});

describe('the viewer', () => {
  it('is needed for Self, Others and every mutation but the listed ones', async () => {
    const own = () => true;
    const { error, value } = await serveBlog({
      user: {
        unAuthOpsList: ['Mutation.createUser', 'Mutation.open'],
        TypeDefs: 'type Mutation { open: Boolean, closed: Boolean }',
        Resolvers: {
          Mutation: { open: own, closed: { resolve: own } },
          Query: { getSelfUsersCount: () => 1 },
        },
      },
    });
    for (const source of [
      '{ getSelfPostsCount }',
      '{ getOthersPostsWhole { id } }',
      '{ getSelfUsersCount }',
      'mutation { closed }',
      'mutation { createPost(data: {}) { id } }',
      'mutation { createUsers(datas: [{}]) { id } }',
    ]) {
      expect((await error(source)).code).toBe('UNAUTHENTICATED');
    }
    expect((await error('{ getSelfPostsCount }', undefined, {}, { user: { name: 'no id' } })).code).toBe(
      'UNAUTHENTICATED',
    );
    expect(await value('mutation { open }')).toBe(true);
    expect(await value('mutation { createUser(data: { email: "c@example.com" }) { email } }')).toEqual({
      email: 'c@example.com',
    });
  });

  it('may be a document, and owns nothing with an id of another type', async () => {
    const { value, model, ids } = await serveBlog();
    expect(
      await value('{ getSelfPostsCount }', undefined, {}, { user: await model('User').findById(ids.a) }),
    ).toBe(2);
    for (const id of ['stranger', { $ne: null }]) {
      expect(await value('{ getSelfPostsCount }', id)).toBe(0);
      expect(await value('{ getOthersPostsCount }', id)).toBe(4);
    }
  });

  it('owns through an added path, whatever the type of its id', async () => {
    const { value, collection } = await serve({ Schemas: [resource('note', { text: String })] });
    const id = newId();
    for (const viewer of ['auth|1', String(id)])
      await value('mutation { createNote(data: { text: "x" }) { id } }', viewer);
    expect((await collection('Note').find().toArray()).map(({ user }) => user)).toEqual(['auth|1', id]);
    for (const viewer of ['auth|1', String(id), id])
      expect(await value('{ getSelfNotesCount }', viewer)).toBe(1);
    expect(await value('{ getSelfNotesCount }', { $ne: null })).toBe(0);
  });

  it.each(Object.entries(EXECUTORS))(
    'is not remembered on a shared context under %s',
    async (_name, prepare) => {
      const { schema, mongql, connection, a, b, ids, collection } = await serveBlog();
      const context = { ...mongql.generateModels(connection), user: { id: a } };
      const run = prepare(
        schema,
        parse(`{ post: getIdMixedPostsWhole(id: "${String(ids.aLive)}") { user { __typename name } } }`),
      );
      expect((await run(context)).data).toEqual({
        post: { user: { __typename: 'SelfUserObject', name: 'a' } },
      });
      context.user = { id: b };
      await collection('User').updateOne({ _id: ids.a }, { $set: { name: 'renamed' } });
      expect((await run(context)).data).toEqual({
        post: { user: { __typename: 'OthersUserObject', name: 'renamed' } },
      });
    },
  );
});

describe('references', () => {
  const source = '{ getMixedPostsWhole { user { __typename ... on SelfUserObject { email } } } }';

  it('resolve to the richest view that the viewer is entitled to', async () => {
    const { value, a } = await serveBlog();
    const [own, , other] = await value(source, a);
    expect([own.user, other.user]).toEqual([
      { __typename: 'SelfUserObject', email: 'a@example.com' },
      { __typename: 'OthersUserObject' },
    ]);
    expect((await value(source))[0].user).toEqual({ __typename: 'MixedUserObject' });
  });

  it("do not show an account that one's own document points to", async () => {
    const { value, a, b } = await serveBlog();
    const created = await value(
      `mutation { createUser(data: { friends: ["${b}"] }) { friends { name ... on SelfUserObject { email } } } }`,
      a,
    );
    expect(created.friends).toEqual([{ name: 'b' }]);
  });

  it('are null, or left out of a list, without a Whole query or a document', async () => {
    const { value, a, ids, collection } = await serveBlog({
      user: { generate: { query: { others: { whole: false }, mixed: false } } },
    });
    await collection('User').updateOne({ _id: ids.a }, { $set: { friends: [ids.b, newId(), null, ids.a] } });
    expect((await value(source, a))[2].user).toBeNull();
    expect((await value(source))[0].user).toBeNull();
    expect(await value('{ getSelfUsersWhole { friends { name } } }', a)).toEqual([
      { friends: [{ name: 'a' }] },
    ]);
  });

  it("have their parent's view without interfaces, under the same check", async () => {
    const { value, a } = await serveBlog({ global: { generateInterface: false } });
    expect(await value('{ getSelfUsersWhole { friends { email } } }', a)).toEqual([{ friends: [] }]);
    expect((await value('{ getSelfPostsWhole { user { email } } }', a))[0]).toEqual({
      user: { email: 'a@example.com' },
    });
    expect((await value('{ getMixedUsersWhole { friends { name } } }'))[0]).toEqual({
      friends: [{ name: 'b' }],
    });
  });

  it('fall to the next view where a scope shuts the richer one', async () => {
    const scope = { self: { draft: true }, others: { draft: true }, mixed: {} };
    const { value, a } = await serveBlog({ post: { scope } });
    const users = await value('{ getMixedUsersWhole { posts { __typename } } }', a);
    expect(users.flatMap(({ posts }) => posts.map(({ __typename }) => __typename))).toEqual([
      'MixedPostObject',
      'SelfPostObject',
      'MixedPostObject',
      'OthersPostObject',
    ]);
  });
});

describe('scope', () => {
  it('bounds lists, counts, ids, references and relations', async () => {
    const { value, a, b, ids } = await serveBlog({ post: published });
    await value(`mutation { createComment(data: { post: "${String(ids.bDraft)}" }) { id } }`, a);
    expect(titles(await value('{ getOthersPostsWhole { title } }', a))).toEqual(['b live']);
    expect(await value('{ getFilteredMixedPostsCount(filter: { draft: true }) }')).toBe(0);
    expect(await value(`{ getIdMixedPostsWhole(id: "${String(ids.bDraft)}") { id } }`, a)).toBeNull();
    expect(await value('{ getMixedCommentsWhole { post { title } } }', a)).toEqual([{ post: null }]);
    expect(await value('{ getMixedCommentsWhole { post { title } } }', b)).toEqual([
      { post: { title: 'b draft' } },
    ]);
    expect(await value('{ getMixedUsersWhole { postCount posts(limit: 5) { title } } }', a)).toEqual([
      { postCount: 2, posts: [{ title: 'a live' }, { title: 'a draft' }] },
      { postCount: 1, posts: [{ title: 'b live' }] },
    ]);
  });

  it('bounds writes by self', async () => {
    const { error, value, a, ids } = await serveBlog({
      post: { scope: { self: () => Promise.resolve({ draft: true }) } },
    });
    expect((await error(`mutation { deletePost(id: "${String(ids.aLive)}") { id } }`, a)).code).toBe(
      'NOT_FOUND',
    );
    expect(await value(`mutation { deletePost(id: "${String(ids.aDraft)}") { title } }`, a)).toEqual({
      title: 'a draft',
    });
  });

  it('matches nothing on an undefined value, and fails without a filter', async () => {
    const mixed = (context) => ({ $or: [{ title: 'b live' }, { rank: context.rank }] });
    const { value, error, a } = await serveBlog({
      post: { scope: { mixed, others: (() => undefined) as never } },
    });
    expect(await value('{ getMixedPostsCount }')).toBe(1);
    expect((await error('{ getOthersPostsCount }', a)).message).toMatch(
      /scope.others of Post must give a filter/,
    );
  });
});

describe('authorize', () => {
  it('sees each write, and allows it only by true', async () => {
    const seen: WriteRequest[] = [];
    const verdicts = {
      yes: () => true,
      no: () => false,
      silent: () => undefined,
      thrown: () => {
        throw new Error('secret reason');
      },
      own: () => {
        throw apiError('LIMIT_EXCEEDED', 'Over quota.');
      },
    };
    const authorize = (request: WriteRequest) => (
      seen.push(request),
      verdicts[String(request.data?.title)]?.()
    );
    const { value, error, a, ids, collection } = await serveBlog({ post: { authorize } });
    const update = (title: string) =>
      `mutation { updatePost(data: { id: "${String(ids.aLive)}", title: "${title}" }) { id } }`;
    for (const title of ['no', 'silent', 'thrown']) {
      expect(await error(update(title), a)).toEqual({
        code: 'FORBIDDEN',
        message: 'You may not update this Post.',
      });
    }
    expect((await error(update('own'), a)).message).toBe('Over quota.');
    expect(
      (await error('mutation { createPosts(datas: [{ title: "yes" }, { title: "no" }]) { id } }', a)).code,
    ).toBe('FORBIDDEN');
    expect((await error(`mutation { deletePost(id: "${String(ids.aLive)}") { id } }`, a)).code).toBe(
      'FORBIDDEN',
    );
    expect(await collection('Post').countDocuments({ title: /^[ab] / })).toBe(
      await collection('Post').countDocuments(),
    );
    await value(update('yes'), a);
    expect(seen[0]).toMatchObject({
      action: 'update',
      resource: 'Post',
      context: { user: { id: a } },
      data: { title: 'no' },
    });
    expect(seen[0]?.document?.get('title')).toBe('a live');
  });

  it('alone gives shared data mutations', async () => {
    const tag = resource(
      'tag',
      { name: String },
      { owner: false, authorize: ({ context }) => context.user?.id === 'admin' },
    );
    const { value, error, schema } = await serve({
      Schemas: [tag, resource('country', { name: String }, { owner: false })],
    });
    expect(schema.getType('SelfTagObject')).toBeUndefined();
    expect(schema.getMutationType()?.getFields().createCountry).toBeUndefined();
    const { id } = await value('mutation { createTag(data: { name: "x" }) { id } }', 'admin');
    expect((await error(`mutation { deleteTag(id: "${id}") { id } }`, 'guest')).code).toBe('FORBIDDEN');
    expect(await value('{ getOthersTagsCount }', 'admin')).toBe(1);
  });
});

describe('a field that a view lacks', () => {
  it.each([
    'getFilteredOthersUsersCount(filter: { FIELD: { regex: "^a" } })',
    'getFilteredOthersUsersCount(filter: "{\\"$or\\": [{\\"name\\": \\"a\\"}, {\\"FIELD\\": {\\"$regex\\": \\"^a\\"}}]}")',
    'getFilteredOthersUsersCount(filter: "{\\"$nor\\": [{\\"FIELD\\": null}]}")',
    'getPaginatedOthersUsersWhole(pagination: { sort: "name,-FIELD" }) { count }',
  ])('is refused like one that does not exist in %s', async (field) => {
    const { error, a } = await serveBlog();
    for (const hidden of ['email', 'password']) {
      const [refusal, unknown] = [
        await error(`{ ${field.replace('FIELD', hidden)} }`, a),
        await error(`{ ${field.replace('FIELD', 'zzz')} }`, a),
      ];
      expect(refusal).toEqual({ code: 'BAD_USER_INPUT', message: unknown.message.replace('zzz', hidden) });
    }
  });

  it('is out of reach inside lists, maps and whole objects', async () => {
    const item = new mongoose.Schema({ label: String, pin: { type: String, ...selfOnly } }, { _id: false });
    const { error, value, collection } = await serve({
      Schemas: [resource('vault', { one: item, many: [item], byKey: { type: Map, of: item } })],
    });
    await collection('Vault').insertOne({
      one: { label: 'x' },
      many: [{ label: 'x', pin: '1' }],
      byKey: { k: { label: 'x', pin: '1' } },
    });
    const source = 'query($f: JSON) { getFilteredMixedVaultsCount(filter: $f) }';
    const whole = { label: 'x' };
    for (const f of [
      { one: whole },
      { one: { $in: [whole] } },
      { many: whole },
      { many: { $all: [whole] } },
      { many: { $elemMatch: { pin: '1' } } },
      { many: { $not: { $elemMatch: { $eq: whole } } } },
      { 'many.0.pin': '1' },
      { 'byKey.k.pin': '1' },
      { byKey: { k: whole } },
      { one: { $gt: whole } },
    ]) {
      expect((await error(source, undefined, { f })).code).toBe('BAD_USER_INPUT');
    }
    expect(
      await value(source, undefined, {
        f: { many: { $elemMatch: whole }, 'byKey.k.label': 'x', one: { $ne: null } },
      }),
    ).toBe(1);
  });

  it('does not make its nested object appear', async () => {
    const { value, a } = await serveBlog();
    expect(await value('{ getOthersUsersWhole { profile { bio } } }', a)).toEqual([{ profile: null }]);
    expect(await value('{ getFilteredOthersUsersCount(where: { profile: { exists: true } }) }', a)).toBe(0);
    expect(await value('{ getFilteredSelfUsersCount(where: { profile: { exists: true } }) }', a)).toBe(1);
  });

  it('cannot be probed through a relation', async () => {
    const { error, a } = await serveBlog();
    for (const field of [
      'posts(filter: { note: "nb" }) { id }',
      'posts(sort: "note") { id }',
      'postCount(filter: { note: "nb" })',
    ]) {
      expect((await error(`{ getOthersUsersWhole { ${field} } }`, a)).code).toBe('BAD_USER_INPUT');
    }
  });

  it('keeps an anonymous author anonymous, though a relation joins on it', async () => {
    const { value, a } = await serveBlog({
      post: { fields: { user: { excludePartitions: ['Others', 'Mixed'] } } },
    });
    const users = await value('{ getMixedUsersWhole { postCount posts { title } } }', a);
    expect(users.map(({ postCount, posts }) => [postCount, posts.length])).toEqual([
      [2, 2],
      [0, 0],
    ]);
  });

  it("is not reached through another item's variant in a list", async () => {
    const block = new mongoose.Schema({}, { _id: false });
    block.discriminator('Open', new mongoose.Schema({ code: String }));
    block.discriminator('Shut', new mongoose.Schema({ code: { type: String, ...selfOnly } }));
    const { value, error, collection } = await serve({ Schemas: [resource('page', { blocks: [block] })] });
    await collection('Page').insertOne({
      blocks: [
        { __t: 'Open', code: '1' },
        { __t: 'Shut', code: '2' },
      ],
    });
    const source = 'query($f: JSON) { getFilteredMixedPagesCount(filter: $f) }';
    expect((await error(source, undefined, { f: { 'blocks.asOpen.code': '2' } })).code).toBe(
      'BAD_USER_INPUT',
    );
    for (const [code, count] of [
      ['1', 1],
      ['2', 0],
    ]) {
      expect(await value(source, undefined, { f: { blocks: { $elemMatch: { 'asOpen.code': code } } } })).toBe(
        count,
      );
    }
  });

  it("is not reached through another variant's field of the same name", async () => {
    const event = resource('event', { user: refTo('User') });
    event.discriminator('Open', new mongoose.Schema({ code: String }));
    event.discriminator('Shut', new mongoose.Schema({ code: { type: String, ...selfOnly } }));
    const { value, error, collection } = await serve({ Schemas: [event] });
    await collection('Event').insertMany([
      { __t: 'Open', code: '1' },
      { __t: 'Shut', code: '1' },
    ]);
    expect(await value('{ getFilteredMixedEventsCount(where: { asOpen: { code: { eq: "1" } } }) }')).toBe(1);
    expect((await error('{ getFilteredMixedEventsCount(filter: { code: "1" }) }')).code).toBe(
      'BAD_USER_INPUT',
    );
  });
});

describe('access()', () => {
  it('writes no more than a mutation could', async () => {
    const chosen = String(newId());
    const create = (name: string, data: object) => async (_, __, context, info) =>
      String((await access(name, context, info).create(data))._id);
    const user = resource(
      'user',
      { name: String },
      {
        TypeDefs: 'type Query { sneak: ID } type Mutation { country: ID, chosen: ID }',
        Resolvers: {
          Query: { sneak: create('User', {}) },
          Mutation: { country: create('Country', {}), chosen: create('User', { id: chosen }) },
        },
      },
    );
    const { value, error } = await serve({
      Schemas: [user, resource('country', { name: String }, { owner: false })],
    });
    expect((await error('{ sneak }')).code).toBe('UNAUTHENTICATED');
    expect((await error('mutation { country }', chosen)).code).toBe('FORBIDDEN');
    expect(await value('mutation { chosen }', chosen)).not.toBe(chosen);
  });

  it("gives a user's resolver the generated rules", async () => {
    const posts = (context, info) => access('post', context, info);
    const { value, error, a, ids } = await serveBlog({
      post: {
        ...published,
        TypeDefs: `type Query { feed(filter: JSON): [PostInterface!]!, mine: Int, one(id: ID!): PostUnion, titles: [String] }
          type Mutation { retitle(id: ID!): SelfPostObject, repost(id: ID!): SelfPostObject }`,
        Resolvers: {
          Query: {
            feed: (_, { filter }, context, info) =>
              posts(context, info).find('mixed', { filter, sort: '-title', limit: 5 }),
            mine: (_, __, context, info) => posts(context, info).count('self'),
            one: (_, { id }, context, info) => posts(context, info).findById('mixed', id),
            titles: async (_, __, context, info) =>
              posts(context, info).model.distinct('title', await posts(context, info).bound('others')),
          },
          Mutation: {
            retitle: (_, { id }, context, info) =>
              posts(context, info).update({ id, title: 'new', user: String(newId()) }),
            repost: async (_, { id }, context, info) =>
              posts(context, info).create({ title: (await posts(context, info).delete(id)).get('title') }),
          },
        },
      },
    });
    expect(await value('{ feed { __typename title user { name } } }', a)).toEqual([
      { __typename: 'OthersPostObject', title: 'b live', user: { name: 'b' } },
      { __typename: 'SelfPostObject', title: 'a live', user: { name: 'a' } },
    ]);
    expect((await error('{ feed(filter: { note: "nb" }) { id } }', a)).code).toBe('BAD_USER_INPUT');
    expect((await error('{ mine }')).code).toBe('UNAUTHENTICATED');
    expect(await value('{ titles }', a)).toEqual(['b live']);
    expect(await value(`{ one(id: "${String(ids.bDraft)}") { __typename } }`, a)).toBeNull();
    expect((await error(`mutation { retitle(id: "${String(ids.bLive)}") { id } }`, a)).code).toBe(
      'NOT_FOUND',
    );
    expect(
      await value(`mutation { retitle(id: "${String(ids.aLive)}") { title user { name } } }`, a),
    ).toEqual({ title: 'new', user: { name: 'a' } });
    expect(
      await value(`mutation { repost(id: "${String(ids.aDraft)}") { title user { name } } }`, a),
    ).toEqual({ title: 'a draft', user: { name: 'a' } });
  });
});
