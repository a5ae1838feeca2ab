import mongoose from 'mongoose';
import type { MongqlOptions } from '../../src/index.js';
import { newId, refTo, resource, serve, type Topology } from './serve.js';

const published = { status: 'published' };

/** People, posts that are private until they are published, and comments on them. */
export function magazineSchemas() {
  const user = resource('user', {
    name: { type: String, index: true },
    email: { type: String, mongql: { readers: 'private' } },
    follows: [refTo('User', { index: true, mongql: { onDelete: 'unset' } })],
    pinned: refTo('Post', { index: true, mongql: { onDelete: 'unset' } }),
  });
  user.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'user' });
  const post = resource(
    'post',
    {
      slug: { type: String, unique: true, sparse: true, lowercase: true },
      title: String,
      status: { type: String, enum: ['draft', 'published'], default: 'published' },
      tags: [{ type: String, lowercase: true }],
      likes: { type: Number, default: 0, min: 0 },
      fee: { type: mongoose.Schema.Types.Decimal128, mongql: { readers: 'private' } },
      bytes: BigInt,
      at: Date,
      stats: { views: Number },
      links: [new mongoose.Schema({ url: String, clicks: { type: Number, mongql: { writable: false } } })],
      user: refTo('User', { index: true, mongql: { onDelete: 'restrict' } }),
    },
    { stats: true, scope: { others: published, mixed: published } },
  );
  post.index({ title: 'text' });
  post.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });
  const comment = resource(
    'comment',
    {
      text: String,
      post: refTo('Post', { index: true, mongql: { onDelete: 'cascade' } }),
      parent: refTo('Comment', { index: true, mongql: { onDelete: 'cascade' } }),
      user: refTo('User', { index: true }),
    },
    { stats: true },
  );
  return { user, post, comment };
}

/** Ann has the posts "one" and "two" and the draft "secret", and Bob has "three". Bob has commented on Ann's "one" and "secret". */
export async function serveMagazine(options: MongqlOptions = {}, topology?: Topology) {
  const Schemas = Object.values(magazineSchemas());
  const api = await serve(
    { Schemas, styles: ['classic', 'compact'], readers: 'anyone', ...options },
    topology,
  );
  const [ann, bob, one, two, three, secret] = [newId(), newId(), newId(), newId(), newId(), newId()];
  await api.collection('User').insertMany([
    { _id: ann, name: 'Ann', email: 'ann@example.com' },
    { _id: bob, name: 'Bob', email: 'bob@example.com', follows: [ann], pinned: one },
  ]);
  const post = (_id: object, slug: string, user: object, more: object) => ({
    _id,
    slug,
    user,
    ...published,
    ...more,
  });
  await api.model('Post').insertMany([
    post(one, 'one', ann, {
      title: 'Tea and more tea',
      tags: ['a', 'b', 'a'],
      likes: 2,
      at: '2026-01-31T23:30Z',
      fee: '0.1',
    }),
    post(two, 'two', ann, {
      title: 'Coffee or tea, and cake',
      tags: ['b'],
      likes: 4,
      at: '2026-02-10',
      fee: '0.2',
    }),
    post(three, 'three', bob, { title: 'Cake', likes: 9 }),
    post(secret, 'secret', ann, { title: 'Tea plans', tags: ['c'], likes: 100, status: 'draft' }),
  ]);
  await api.collection('Comment').insertMany([
    { text: 'on one', post: one, user: bob },
    { text: 'on secret', post: secret, user: bob },
    { text: 'on nothing', user: ann },
  ]);
  return { ...api, ann, bob, one, two, three, secret };
}
