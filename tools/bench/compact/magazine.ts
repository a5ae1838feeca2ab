import mongoose, { type mongo, type Schema } from 'mongoose';
import { idOf } from '../serving/blog.js';

export const VIEWER = idOf('author', 0);
const POSTS_AN_AUTHOR = 100;
const BATCH = 10_000;
const PUBLISHED = { status: 'published' };

const objectIdOf = (...place: Parameters<typeof idOf>): mongo.ObjectId =>
  new mongoose.mongo.ObjectId(idOf(...place));

/** The posts that the viewer may read, as someone would write it by hand. */
export const READABLE = { $or: [{ author: objectIdOf('author', 0) }, PUBLISHED] };

/** Authors who follow one another, their posts, and comments. Each reference has an index. */
export function magazineSchemas(): Schema[] {
  const ref = (model: string): object => ({ type: mongoose.Schema.Types.ObjectId, ref: model, index: true });
  const author: Schema = new mongoose.Schema({
    name: { type: String, index: true },
    city: { type: String, index: true },
    follows: [ref('Author')],
  });
  author.mongql = { resource: 'author' };
  const post: Schema = new mongoose.Schema({
    title: String,
    body: String,
    status: { type: String, enum: ['draft', 'published'] },
    topic: String,
    tags: [String],
    likes: Number,
    createdAt: Date,
    author: ref('Author'),
  });
  post.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });
  post.mongql = {
    resource: 'post',
    owner: 'author',
    stats: true,
    scope: { others: PUBLISHED, mixed: PUBLISHED },
  };
  const comment: Schema = new mongoose.Schema({ body: String, post: ref('Post'), author: ref('Author') });
  comment.mongql = { resource: 'comment', owner: 'author' };
  return [author, post, comment];
}

/** An author has as many posts, comments and followers at any size. A city has a twentieth of the authors. */
export async function fillMagazine(database: mongo.Db, posts: number): Promise<void> {
  const authors = posts / POSTS_AN_AUTHOR;
  const authorAt = (index: number): mongo.ObjectId => objectIdOf('author', index % authors);
  const fill = async (name: string, count: number, documentAt: (index: number) => object): Promise<void> => {
    for (let from = 0; from < count; from += BATCH) {
      const length = Math.min(BATCH, count - from);
      await database.collection(name).insertMany(Array.from({ length }, (_, at) => documentAt(from + at)));
    }
  };
  await fill('authors', authors, (index) => ({
    _id: authorAt(index),
    name: `author-${index}`,
    city: `city-${index % 20}`,
    follows: [authorAt(index + 1), authorAt(index + 2)],
  }));
  // An author's posts lie together, so a scan in the order of ids would not come upon a page of them early.
  await fill('posts', posts, (index) => ({
    _id: objectIdOf('post', index),
    title: `Post ${index}`,
    body: `A paragraph of the post with the number ${index}. `.repeat(6),
    status: index % 10 === 9 ? 'draft' : 'published',
    topic: `topic-${index % 13}`,
    tags: [`tag-${index % 7}`, `tag-${7 + (index % 43)}`],
    likes: 0,
    createdAt: new Date(Date.UTC(2024, 0, 1, 0, 10 * index)),
    author: authorAt(authors - 1 - Math.floor(index / POSTS_AN_AUTHOR)),
  }));
  await fill('comments', posts, (index) => ({
    _id: objectIdOf('comment', index),
    body: `A reply with the number ${index}.`,
    post: objectIdOf('post', index),
    author: authorAt(Math.floor(index / POSTS_AN_AUTHOR)),
  }));
}
