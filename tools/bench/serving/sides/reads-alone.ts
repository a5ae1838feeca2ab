import mongoose, { type mongo } from 'mongoose';
import { PAGE_SIZE, PUBLISHED, authorOf, idOf } from '../blog.js';
import { pageStartOf, postOf, type WorkloadName } from '../workloads.js';
import type { Served } from './api.js';
import { BATCH_SIZE, BY_POST, type Row } from './loaders.js';

type Read = (n: number) => Promise<Buffer[][]>;

const { BSON, MongoClient, ObjectId } = mongoose.mongo;
const POST = { title: 1, body: 1, status: 1, tags: 1, createdAt: 1 };

/** The floor's commands, with no GraphQL and no document decoded. Ids follow from positions, so none is looked up. */
export async function openReadsAlone(uri: string, posts: number): Promise<Served> {
  const database = (await MongoClient.connect(uri)).db();
  const find = (name: string, filter: object, options: mongo.FindOptions): Promise<Buffer[]> =>
    database
      .collection(name)
      .find<Buffer>(filter, { ...options, raw: true })
      .toArray();
  const page = (n: number, projection: object): Promise<Buffer[]> =>
    find(
      'posts',
      { _id: { $gte: new ObjectId(idOf('post', pageStartOf(n))) }, ...PUBLISHED },
      { projection, sort: { _id: 1 }, limit: PAGE_SIZE },
    );
  const among = (n: number, idAt: (post: number) => string): object => ({
    $in: Array.from({ length: PAGE_SIZE }, (_, at) => new ObjectId(idAt(pageStartOf(n) + at))),
  });
  const reads: Partial<Record<WorkloadName, Read>> = {
    'by id': async (n) => {
      const filter = { _id: new ObjectId(idOf('post', postOf(n, posts))), ...PUBLISHED };
      const post = await database
        .collection('posts')
        .findOne<Buffer>(filter, { projection: POST, raw: true });
      return [post ? [post] : []];
    },
    page: async (n) => [await page(n, POST)],
    nested: async (n) => [
      await page(n, { title: 1, author: 1 }),
      ...(await Promise.all([
        find('authors', { _id: among(n, authorOf) }, { projection: { name: 1 }, batchSize: BATCH_SIZE }),
        find(
          'comments',
          { post: among(n, (post) => idOf('post', post)) },
          { projection: { body: 1, post: 1 }, sort: BY_POST, batchSize: BATCH_SIZE },
        ),
      ])),
    ],
  };
  const read = (name: WorkloadName, n: number): Promise<Buffer[][]> =>
    reads[name]?.(n) ?? Promise.reject(new Error(`"${name}" has no reads alone.`));
  return { send: read, answer: async (name, n) => responseOf(name, await read(name, n)) };
}

/** The documents in the form of the other sides' answers, for the check alone. */
function responseOf(name: WorkloadName, found: readonly Buffer[][]): string {
  const [posts = [], authors = [], comments = []] = found.map((documents) =>
    documents.map((bytes) => BSON.deserialize(bytes) as Row),
  );
  const served = ({ _id, ...rest }: Row): object => ({ id: _id, ...rest });
  const withReferences = (post: Row): Row => ({
    ...post,
    author: authors.filter(({ _id }) => _id.equals(post.author as mongo.ObjectId)).map(served)[0],
    comments: comments
      .filter((comment) => post._id.equals(comment.post as mongo.ObjectId))
      .map(({ _id, body }) => served({ _id, body })),
  });
  const rows = (name === 'nested' ? posts.map(withReferences) : posts).map(served);
  return JSON.stringify({ data: name === 'by id' ? rows[0] : rows });
}
