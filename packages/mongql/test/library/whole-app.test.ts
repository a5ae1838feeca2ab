import mongoose from 'mongoose';
import { expect, it } from 'vitest';
import { access, apiError } from '../../src/index.js';
import { refTo, resource, serve } from '../support/serve.js';

const ref = (model: string, onDelete: string, more: object = {}) =>
  refTo(model, { index: true, mongql: { onDelete }, ...more });
const text = { type: String, required: true };

/** The RealWorld sample application. Its only resolvers are the two that give a token, which here is the id. */
function blog() {
  const user = resource(
    'user',
    {
      username: { ...text, unique: true },
      email: { ...text, unique: true, mongql: { readers: 'private' } },
      password: { ...text, select: false, mongql: { scalar: 'Password' } },
      bio: String,
      follows: [ref('User', 'unset')],
      favourites: [ref('Article', 'unset')],
    },
    {
      generate: { mutation: { create: false } },
      unAuthOpsList: ['Mutation.signUp', 'Mutation.signIn'],
      TypeDefs: `extend type Mutation {
        signUp(username: String!, email: String!, password: String!): ID!
        signIn(email: String!, password: String!): ID!
      }`,
      Resolvers: {
        Mutation: {
          signUp: async (_: unknown, data, context, info) =>
            (await access('User', context, info).create(data)).id,
          signIn: async (_: unknown, { email, password }, { User }) =>
            (await User.findOne({ email, password }).orFail(() => apiError('UNAUTHENTICATED', 'Wrong.'))).id,
        },
      },
    },
  );
  const followers = { ref: 'User', localField: '_id', foreignField: 'follows' };
  user.virtual('followers', followers);
  user.virtual('followerCount', { ...followers, count: true });

  const article = resource(
    'article',
    {
      slug: { ...text, unique: true },
      title: text,
      body: text,
      tags: [String],
      author: ref('User', 'cascade'),
    },
    { owner: 'author', stats: true },
    { timestamps: true },
  );
  const fans = { ref: 'User', localField: '_id', foreignField: 'favourites' };
  article.virtual('fans', fans);
  article.virtual('fanCount', { ...fans, count: true });

  const comment = resource(
    'comment',
    {
      body: text,
      article: ref('Article', 'cascade', { required: true, immutable: true }),
      author: ref('User', 'cascade'),
    },
    { owner: 'author' },
  );
  return [user, article, comment];
}

// Counted among the viewer's own document, these are 1 or 0: "following" and "favorited".
const PROFILE = 'username bio following: followerCount(as: owner)';
const ARTICLE = `slug title tags favorited: fanCount(as: owner) favoritesCount: fanCount author { ${PROFILE} }`;

it('serves the 19 endpoints of a blog with follows, favourites, tags and a feed', async () => {
  const api = await serve({ Schemas: blog(), styles: ['compact'], readers: 'anyone' });
  const write = (field: string, viewer?: string) => api.value(`mutation { ${field} }`, viewer);
  const read = (field: string, viewer?: string) => api.value(`{ ${field} }`, viewer);

  // POST /users, POST /users/login
  const login = (name: string) => `email: "${name}@example.com", password: "Secret123"`;
  const ann = await write(`signUp(username: "ann", ${login('ann')})`);
  const bob = await write(`signUp(username: "bob", ${login('bob')})`);
  expect(await write(`signIn(${login('ann')})`)).toBe(ann);

  // GET /user, PUT /user
  expect(await read('me { username email }', ann)).toEqual({ username: 'ann', email: 'ann@example.com' });
  expect(await write('meUpdate(data: { bio: "Bakes." }) { bio }', ann)).toEqual({ bio: 'Bakes.' });

  // POST /profiles/:username/follow, GET /profiles/:username
  const follow = (edit: string) =>
    write(`meUpdate(edit: { follows: { ${edit}: [{ username: "ann" }] } }) { follows { ${PROFILE} } }`, bob);
  const profile = (viewer?: string) => read(`user(by: { username: "ann" }) { ${PROFILE} }`, viewer);
  const followed = { username: 'ann', bio: 'Bakes.', following: 1 };
  expect(await follow('add')).toEqual({ follows: [followed] });
  expect(await profile(bob)).toEqual(followed);
  expect(await profile(ann)).toEqual({ ...followed, following: 0 });
  expect(await profile()).toEqual({ ...followed, following: 0 });

  // POST /articles, PUT /articles/:slug
  const publish = (slug: string, tags: string, author: string) =>
    write(
      `articleCreate(data: { slug: "${slug}", title: "New", body: "Text", tags: ${tags} }) { slug }`,
      author,
    );
  await publish('rye', '["bread", "rye"]', ann);
  await publish('oats', '["bread"]', ann);
  await publish('maps', '["hiking"]', bob);
  const rename = 'articleUpdate(by: { slug: "rye" }, data: { title: "Rye" }) { title }';
  expect(await write(rename, ann)).toEqual({ title: 'Rye' });
  expect(await api.error(`mutation { ${rename} }`, bob)).toMatchObject({ code: 'NOT_FOUND' });

  // POST /articles/:slug/favorite, GET /articles/:slug
  const favour = (edit: string, viewer: string) =>
    write(`meUpdate(edit: { favourites: { ${edit}: [{ slug: "rye" }] } }) { favourites { slug } }`, viewer);
  const rye = (viewer?: string) => read(`article(by: { slug: "rye" }) { ${ARTICLE} }`, viewer);
  await favour('add', bob);
  expect(await favour('add', bob)).toEqual({ favourites: [{ slug: 'rye' }] });
  expect(await rye(bob)).toEqual({
    slug: 'rye',
    title: 'Rye',
    tags: ['bread', 'rye'],
    favorited: 1,
    favoritesCount: 1,
    author: followed,
  });
  expect(await rye()).toMatchObject({ favorited: 0, favoritesCount: 1 });

  // GET /articles, GET /articles/feed
  const list = async (options: string, viewer?: string) => {
    const newest = 'orderBy: [{ createdAt: DESC }, { id: DESC }]';
    const { nodes, totalCount } = await read(
      `articles(${options}, ${newest}) { totalCount nodes { slug } }`,
      viewer,
    );
    return [totalCount, ...nodes.map(({ slug }) => slug)];
  };
  const feed = (viewer: string) =>
    list(`where: { author: { followers: { some: { id: { eq: "${viewer}" } } } } }`, viewer);
  expect(await list('first: 1, skip: 1')).toEqual([3, 'oats']);
  expect(await list('where: { tags: { some: { eq: "bread" } } }')).toEqual([2, 'oats', 'rye']);
  expect(await list('where: { author: { username: { eq: "bob" } } }')).toEqual([1, 'maps']);
  expect(await list('where: { fans: { some: { username: { eq: "bob" } } } }')).toEqual([1, 'rye']);
  expect(await feed(bob)).toEqual([2, 'oats', 'rye']);
  expect(await feed(ann)).toEqual([0]);

  // GET /tags
  const { groups } = await read('articleStats { groups(by: [{ tags: VALUE }]) { key { tags } } }');
  expect(groups.map(({ key }) => key.tags)).toEqual(['bread', 'hiking', 'rye']);

  // POST, GET and DELETE on /articles/:slug/comments
  const reply = (body: string) =>
    write(`commentCreate(data: { body: "${body}", article: { slug: "rye" } }) { id }`, bob);
  const comments = async () =>
    (
      await read(
        'comments(where: { article: { slug: { eq: "rye" } } }) { nodes { body author { username } } }',
      )
    ).nodes;
  const [first] = [await reply('First'), await reply('Second')];
  expect(await comments()).toHaveLength(2);
  await write(`commentDelete(by: { id: "${first.id}" }) { id }`, bob);
  expect(await comments()).toEqual([{ body: 'Second', author: { username: 'bob' } }]);

  // DELETE /articles/:slug/favorite, DELETE /profiles/:username/follow
  await favour('add', ann);
  expect(await favour('remove', bob)).toEqual({ favourites: [] });
  expect(await rye(bob)).toMatchObject({ favorited: 0, favoritesCount: 1 });
  expect(await follow('remove')).toEqual({ follows: [] });
  expect(await feed(bob)).toEqual([0]);

  // DELETE /articles/:slug
  await write('articleDelete(by: { slug: "rye" }) { slug }', ann);
  expect(await rye()).toBeNull();
  expect(await api.collection('Comment').countDocuments()).toBe(0);
  const stored = await api.collection('User').findOne({ _id: new mongoose.Types.ObjectId(ann) });
  expect(stored?.favourites).toEqual([]);
});
