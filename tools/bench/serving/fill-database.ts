import mongoose from 'mongoose';
import { AUTHORS, COMMENTS_PER_POST, PUBLISHED, authorOf, idOf, postCount } from './blog.js';

const { MongoClient, ObjectId } = mongoose.mongo;
const BATCH = 10_000;
const TOPICS = ['mongodb', 'graphql', 'performance', 'hiking', 'baking', 'travel', 'music'];

/** The indexes that the example's schemas declare, so that no side builds one while it is measured. */
const INDEXES = { posts: ['status', 'author'], comments: ['post', 'author'], authors: ['likedPosts'] };

function author(index: number): object {
  return {
    _id: new ObjectId(idOf('author', index)),
    name: `author-${index}`,
    email: `author-${index}@example.com`,
    password: 'no one signs in',
    profile: { bio: 'Writes now and then.', city: 'Oslo' },
  };
}

function post(index: number): object {
  return {
    _id: new ObjectId(idOf('post', index)),
    title: `Post ${index}`,
    body: `A paragraph of the post with the number ${index}. `.repeat(6),
    ...PUBLISHED,
    tags: [TOPICS[index % 7], TOPICS[(index + 3) % 7]],
    author: new ObjectId(authorOf(index)),
  };
}

function comment(index: number): object {
  return {
    _id: new ObjectId(idOf('comment', index)),
    body: `A reply with the number ${index}.`,
    post: new ObjectId(idOf('post', Math.floor(index / COMMENTS_PER_POST))),
    author: new ObjectId(authorOf(index)),
  };
}

/** Fills an empty database with the example blog's collections. */
export async function fillDatabase(uri: string, quick: boolean): Promise<void> {
  const client = await MongoClient.connect(uri);
  const fill = async (name: string, count: number, documentAt: (index: number) => object): Promise<void> => {
    for (let from = 0; from < count; from += BATCH) {
      const documents = Array.from({ length: Math.min(BATCH, count - from) }, (_, offset) => {
        const createdAt = new Date(Date.UTC(2025, 0, 1, 0, from + offset));
        return { ...documentAt(from + offset), createdAt, updatedAt: createdAt, __v: 0 };
      });
      await client.db().collection(name).insertMany(documents);
    }
  };
  try {
    await fill('authors', AUTHORS, author);
    await fill('posts', postCount(quick), post);
    await fill('comments', postCount(quick) * COMMENTS_PER_POST, comment);
    for (const [name, paths] of Object.entries(INDEXES))
      await client
        .db()
        .collection(name)
        .createIndexes(paths.map((path) => ({ key: { [path]: 1 } })));
    await client.db().collection('posts').createIndex({ slug: 1 }, { unique: true, sparse: true });
    // Now, and not during the first side's turn.
    await client.db('admin').command({ fsync: 1 });
  } finally {
    await client.close();
  }
}
