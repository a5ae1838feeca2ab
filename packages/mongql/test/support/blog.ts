import type { MongqlOptions, SchemaConfig } from '../../src/index.js';
import { newId, refTo, resource, serve, type Topology } from './serve.js';

export const selfOnly = { mongql: { excludePartitions: ['Others', 'Mixed'] } };

interface BlogOptions {
  user?: SchemaConfig;
  post?: SchemaConfig;
  comment?: SchemaConfig;
  global?: MongqlOptions;
  change?: (schemas: ReturnType<typeof blogSchemas>) => void;
  topology?: Topology;
}

function blogSchemas({ user, post, comment }: BlogOptions = {}) {
  const schemas = {
    user: resource(
      'user',
      {
        name: String,
        email: { type: String, ...selfOnly },
        password: { type: String, select: false },
        friends: [refTo('User')],
        profile: { bio: String, phone: { type: String, ...selfOnly } },
      },
      user,
    ),
    post: resource(
      'post',
      {
        user: refTo('User', { index: true }),
        title: String,
        rank: Number,
        draft: Boolean,
        note: { type: String, ...selfOnly },
        tags: [String],
      },
      post,
    ),
    comment: resource(
      'comment',
      {
        user: refTo('User', { index: true }),
        post: refTo('Post', { index: true }),
        text: String,
        rank: Number,
      },
      comment,
    ),
  };
  schemas.user.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'user' });
  schemas.user.virtual('postCount', { ref: 'Post', localField: '_id', foreignField: 'user', count: true });
  schemas.post.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });
  return schemas;
}

/** Two users, `a` and `b`, with a published post and a draft each. */
export async function serveBlog(options: BlogOptions = {}) {
  const schemas = blogSchemas(options);
  options.change?.(schemas);
  const api = await serve({ Schemas: Object.values(schemas), ...options.global }, options.topology);
  const ids = { a: newId(), b: newId(), aLive: newId(), aDraft: newId(), bLive: newId(), bDraft: newId() };
  await api.collection('User').insertMany([
    {
      _id: ids.a,
      name: 'a',
      email: 'a@example.com',
      password: 'hash-a',
      friends: [ids.b],
      profile: { phone: '1' },
    },
    {
      _id: ids.b,
      name: 'b',
      email: 'b@example.com',
      password: 'hash-b',
      friends: [ids.a],
      profile: { phone: '2' },
    },
  ]);
  await api.collection('Post').insertMany([
    { _id: ids.aLive, user: ids.a, title: 'a live', draft: false, note: 'na' },
    { _id: ids.aDraft, user: ids.a, title: 'a draft', draft: true },
    { _id: ids.bLive, user: ids.b, title: 'b live', draft: false, note: 'nb' },
    { _id: ids.bDraft, user: ids.b, title: 'b draft', draft: true },
  ]);
  return { ...api, ids, a: String(ids.a), b: String(ids.b) };
}

export const titles = (posts: { title: string }[]) => posts.map(({ title }) => title);
