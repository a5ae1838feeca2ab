import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { serveBlog, titles } from '../support/blog.js';
import { TOPOLOGIES, newId, refTo, resource, serve, type Topology } from '../support/serve.js';

async function serveLargeBlog(topology: Topology, post: object = {}) {
  const api = await serveBlog({ topology, post });
  const users = Array.from({ length: 20 }, (_, index) => ({ _id: newId(), name: `u${index}` }));
  const posts = Array.from({ length: 100 }, (_, index) => ({
    _id: newId(),
    title: `p${index}`,
    user: users[index % 20]!._id,
  }));
  await api.collection('Post').deleteMany({});
  await api.collection('User').insertMany(users);
  await api.collection('Post').insertMany(posts);
  await api
    .collection('Comment')
    .insertMany(
      posts.flatMap(({ _id, user, title }) =>
        [3, 1, 4, 0, 2].map((rank) => ({ post: _id, user, rank, text: `${title}/${rank}` })),
      ),
    );
  return api;
}

describe.each(TOPOLOGIES)('database reads on %s', (topology) => {
  it('depend on the shape of a query, not on its rows', async () => {
    const { value, reads, a } = await serveLargeBlog(topology);
    const posts = await value('{ getMixedPostsWhole { title user { name } comments { text } } }', a);
    expect(posts).toHaveLength(100);
    expect(posts[99]).toMatchObject({ user: { name: 'u19' }, comments: { length: 5 } });
    expect(reads).toHaveLength(3);

    await value(
      '{ getCursorMixedPostsWhole(first: 100) { edges { node { user { name } comments { user { name postCount } } } } } }',
      a,
    );
    expect(reads).toHaveLength(4);

    const skippable = await value(
      'query($on: Boolean!) { getMixedPostsWhole { user @include(if: $on) { name } comments @include(if: $on) { text } } }',
      a,
      { on: true },
    );
    expect(skippable[99]).toEqual({ user: posts[99].user, comments: posts[99].comments });
    expect(reads).toHaveLength(3);
  });

  it("find a relation by its foreign field's index, though the _id index has the order", async () => {
    const { value, reads, connection } = await serveLargeBlog(topology);
    await value('{ getPaginatedMixedPostsWhole(pagination: { limit: 30 }) { data { comments { text } } } }');
    const { find, filter, sort, limit } = reads[1]!.command;
    const { executionStats } = await connection.db!.command({ explain: { find, filter, sort, limit } });
    expect(executionStats).toMatchObject({ nReturned: 150, totalDocsExamined: 150 });
  });

  it('limit a relation for each parent, in one read', async () => {
    const { value, reads } = await serveLargeBlog(topology);
    const posts = await value(
      '{ getMixedPostsWhole { title comments(limit: 2, skip: 1, sort: "-rank", filter: "{\\"rank\\": {\\"$ne\\": 3}}") { text } } }',
    );
    expect(posts.map(({ comments }) => comments)).toEqual(
      posts.map(({ title }) => [{ text: `${title}/2` }, { text: `${title}/1` }]),
    );
    expect(reads).toHaveLength(2);
  });
});

describe('references', () => {
  it("are batched under a user's resolver too", async () => {
    const Resolvers = {
      Query: {
        raw: (_, __, { Post }) => Post.find().lean(),
        populated: (_, __, { Post }) => Post.find().populate('user'),
      },
    };
    const { value, reads } = await serveLargeBlog('replicaSet', {
      TypeDefs: 'type Query { raw: [MixedPostObject], populated: [MixedPostObject] }',
      Resolvers,
    });
    const posts = await value('{ raw { user { name } comments { rank } } }');
    expect(reads).toHaveLength(3);
    expect(await value('{ populated { user { name } comments { rank } } }')).toEqual(posts);
  });

  it('show what an earlier mutation of the request wrote', async () => {
    const { run, a, ids } = await serveBlog();
    const touch = `updatePost(data: { id: "${String(ids.aLive)}", rank: 1 }) { user { name postCount } }`;
    const { data } = await run(
      `mutation { before: ${touch} updateUser(data: { id: "${a}", name: "new" }) { id } createPost(data: {}) { id } after: ${touch} }`,
      a,
    );
    expect([data.before.user, data.after.user]).toEqual([
      { name: 'a', postCount: 2 },
      { name: 'new', postCount: 3 },
    ]);
  });

  it('are followed inside embedded objects and maps, in one read', async () => {
    const tag = resource('tag', { name: String }, { owner: false });
    const shelf = resource(
      'shelf',
      { rows: [{ tag: refTo('Tag') }], byKey: { type: Map, of: refTo('Tag') }, inner: { tag: refTo('Tag') } },
      { owner: false },
    );
    const { value, reads, collection } = await serve({ Schemas: [tag, shelf] });
    const [x, y, z] = [newId(), newId(), newId()];
    await collection('Tag').insertMany([
      { _id: x, name: 'x' },
      { _id: y, name: 'y' },
      { _id: z, name: 'z' },
    ]);
    await collection('Shelf').insertOne({
      rows: [{ tag: x }, { tag: newId() }],
      byKey: { k: y },
      inner: { tag: String(z) },
    });
    expect(
      await value(
        '{ getMixedShelvesWhole { rows { tag { name } } byKey { value { name } } inner { tag { name } } } }',
      ),
    ).toEqual([
      {
        rows: [{ tag: { name: 'x' } }, { tag: null }],
        byKey: [{ value: { name: 'y' } }],
        inner: { tag: { name: 'z' } },
      },
    ]);
    expect(reads).toHaveLength(2);
  });

  it("never starve a user's resolver, though the selection leaves its paths out", async () => {
    const shout = (parent) => `${parent.name}:${parent.profile.phone}:${parent instanceof mongoose.Document}`;
    const { value } = await serveBlog({
      user: {
        TypeDefs: 'extend type MixedUserObject { shout: String }',
        Resolvers: { MixedUserObject: { shout } },
      },
    });
    expect((await value('{ getMixedPostsWhole { user { ... on MixedUserObject { shout } } } }'))[0]).toEqual({
      user: { shout: 'a:1:true' },
    });
  });
});

describe('relations', () => {
  it('join lists on both sides, with the options of their virtual', async () => {
    const book = resource('book', { title: String, topics: [String], year: Number }, { owner: false });
    const reader = resource('reader', { likes: [String], since: Number }, { owner: false });
    const join = { ref: 'Book', localField: 'likes', foreignField: 'topics' };
    reader.virtual('books', join);
    reader.virtual('bookCount', { ...join, count: true });
    reader.virtual('latest', { ...join, justOne: true, options: { sort: { year: -1 } } });
    reader.virtual('old', { ...join, match: { year: { $lt: '3' } } });
    reader.virtual('recent', { ...join, match: (parent) => ({ year: { $gte: parent.since } }) });
    const { value, collection } = await serve({ Schemas: [book, reader] });
    await collection('Book').insertMany([
      { title: '1', year: 1, topics: ['a', 'a'] },
      { title: '2', year: 2, topics: ['a', 'b'] },
      { title: '3', year: 3, topics: ['b'] },
      { title: '4', year: 4, topics: ['a'] },
    ]);
    await collection('Reader').insertMany([
      { likes: ['a'], since: 2 },
      { likes: ['b', 'a'], since: 4 },
      { likes: ['b'], since: 0 },
      { likes: [] },
    ]);
    const readers = await value(
      '{ getMixedReadersWhole { bookCount latest { title } books(limit: 2, skip: 1) { title } old { title } recent { title } } }',
    );
    expect(
      readers.map((each) => [
        each.bookCount,
        each.latest?.title,
        ...[each.books, each.old, each.recent].map((list) => titles(list).join('')),
      ]),
    ).toEqual([
      [3, '4', '24', '12', '24'],
      [4, '4', '31', '21', '4'],
      [2, '3', '3', '2', '23'],
      [0, undefined, '', '', ''],
    ]);
  });
});

describe('a relation on the result of an update', () => {
  it('joins on the new value', async () => {
    const book = resource('book', { topic: String }, { owner: false });
    const reader = resource('reader', { likes: { type: String, default: 'a' } });
    reader.virtual('books', { ref: 'Book', localField: 'likes', foreignField: 'topic' });
    const { value, collection } = await serve({ Schemas: [book, reader] });
    await collection('Book').insertMany([{ topic: 'a' }, { topic: 'b' }]);
    const { insertedId } = await collection('Reader').insertOne({ user: 'me' });
    expect(await value('{ getSelfReadersWhole { books { topic } } }', 'me')).toEqual([
      { books: [{ topic: 'a' }] },
    ]);
    const update = `mutation { updateReader(data: { id: "${String(insertedId)}", likes: "b" }) { books { topic } } }`;
    expect(await value(update, 'me')).toEqual({ books: [{ topic: 'b' }] });
  });
});

describe('query middleware', () => {
  function hideDrafts(this: mongoose.Query<unknown, unknown>) {
    void this.where({ draft: { $ne: true } });
  }

  it.each([[['find', 'countDocuments']], [['find']], [/^(find|count)/]])(
    'on %s bounds every read',
    async (operations) => {
      const { value, error, a, ids, collection } = await serveBlog({
        change: ({ post }) => post.pre(operations as RegExp, hideDrafts),
      });
      await collection('Comment').insertOne({ post: ids.aDraft });
      const draft = String(ids.aDraft);
      expect(titles(await value('{ getSelfPostsWhole { title } }', a))).toEqual(['a live']);
      expect(await value('{ getFilteredMixedPostsCount(filter: { draft: true }) }')).toBe(0);
      expect(await value('{ getPaginatedMixedPostsWhole(pagination: {}) { count } }')).toEqual({ count: 2 });
      expect(
        await value('{ getCursorMixedPostsWhole(last: 1) { totalCount edges { node { title } } } }'),
      ).toEqual({ totalCount: 2, edges: [{ node: { title: 'b live' } }] });
      expect(await value(`{ getIdMixedPostsWhole(id: "${draft}") { id } }`)).toBeNull();
      expect(await value('{ getMixedCommentsWhole { post { id } } }')).toEqual([{ post: null }]);
      expect(
        (
          await value(
            '{ getMixedUsersWhole { postCount all: posts { title } top: posts(limit: 1, sort: "title") { title } } }',
          )
        )[0],
      ).toEqual({ postCount: 1, all: [{ title: 'a live' }], top: [{ title: 'a live' }] });
      expect((await error(`mutation { deletePost(id: "${draft}") { id } }`, a)).code).toBe('NOT_FOUND');
    },
  );

  it('on findOne bounds reads by id, together with that on find', async () => {
    const { value, error, a, ids } = await serveBlog({
      change: ({ post }) => {
        post.pre('findOne', hideDrafts);
        post.pre('find', function () {
          void this.where({ title: { $ne: 'b live' } });
        });
      },
    });
    const read = (id: mongoose.Types.ObjectId) =>
      value('query($id: ID!) { getIdMixedPostsWhole(id: $id) { title } }', a, { id: String(id) });
    expect([await read(ids.aLive), await read(ids.aDraft), await read(ids.bLive)]).toEqual([
      { title: 'a live' },
      null,
      null,
    ]);
    expect((await error(`mutation { deletePost(id: "${String(ids.aDraft)}") { id } }`, a)).code).toBe(
      'NOT_FOUND',
    );
  });

  it('may populate, leave paths out, and change documents', async () => {
    const { value, a } = await serveBlog({
      change: ({ post, comment }) => {
        post.pre('find', function () {
          void this.populate('user').select('-note');
        });
        post.post('find', (documents) => {
          for (const document of documents)
            document.set('title', `${document.title} by ${document.user.name}`);
        });
        comment.pre('find', function () {
          void this.populate('post');
        });
      },
    });
    expect(
      (
        await value(
          '{ getSelfUsersWhole { posts(limit: 1) { title user { name } ... on SelfPostObject { note } } } }',
          a,
        )
      )[0].posts,
    ).toEqual([{ title: 'a live by a', note: null, user: { name: 'a' } }]);
  });

  it('runs init middleware, which may decode what is stored', async () => {
    const { value } = await serveBlog({
      change: ({ post }) =>
        post.post('init', (document) => {
          document.set('title', document.get('note'));
        }),
    });
    expect((await value('{ getMixedPostsWhole { title } }'))[0]).toEqual({ title: 'na' });
  });

  it('may not answer in place of the database', async () => {
    const { error } = await serveBlog({
      change: ({ post }) =>
        post.pre('find', () => {
          throw mongoose.skipMiddlewareFunction([
            { title: 'cached for someone else' },
          ] as never) as unknown as Error;
        }),
    });
    expect((await error('{ getMixedPostsWhole { title } }')).message).toMatch(/in place of the database/);
  });
});

it("answers a change of a refPath's model alike, whatever id it hides", async () => {
  const note = resource('note', {
    kind: { type: String, enum: ['Cat', 'Dog'] },
    pet: { type: mongoose.Schema.Types.ObjectId, refPath: 'kind', mongql: { attach: { object: false } } },
  });
  const pets = ['cat', 'dog'].map((name) => resource(name, { name: String }));
  const { run, collection } = await serve({ readers: 'anyone', Schemas: [note, ...pets] });
  const [me, dog] = [newId(), newId()];
  await collection('Dog').insertOne({ _id: dog });
  const change = async (pet: unknown, more = '') => {
    const { insertedId } = await collection('Note').insertOne({ kind: 'Cat', pet, user: me });
    const { errors } = await run(
      `mutation { updateNote(data: { id: "${String(insertedId)}", kind: Dog ${more} }) { id } }`,
      me,
    );
    return errors?.[0].message;
  };
  for (const pet of [dog, newId()]) {
    expect(await change(pet)).toBe('pet: There is no such Dog.');
    expect(await change(pet, `pet: "${String(dog)}"`)).toBeUndefined();
  }
});
