import { SchemaComposer, type Resolver } from 'graphql-compose';
import { composeMongoose } from 'graphql-compose-mongoose';
import mongoose, { type Document, type Model, type Query, type Schema } from 'mongoose';
import { authorSchema } from '../../../../packages/resources/author/src/author.schema.js';
import { commentSchema } from '../../../../packages/resources/comment/src/comment.schema.js';
import { postSchema } from '../../../../packages/resources/post/src/post.schema.js';
import { PUBLISHED } from '../blog.js';
import { BATCH_SIZE, BY_POST, batched, type Row } from './loaders.js';
import type { Api, Visit } from './api.js';

function modelOf(name: string, schema: Schema): Model<Document> {
  return mongoose.model(name, schema) as unknown as Model<Document>;
}

/** The access rules of the example, through the peer's own hooks. */
function bounded(resolver: Resolver, boundOf: (visit: Visit) => object): Resolver {
  return resolver.wrapResolve((next) => (params): unknown => {
    const beforeQuery = (query: Query<unknown, Document>): void =>
      void query.where(boundOf(params.context as Visit));
    return next(Object.assign(params, { beforeQuery }));
  });
}

function owned(resolver: Resolver): Resolver {
  return resolver.wrapResolve((next) => (params): unknown => {
    const beforeRecordMutate = (post: Document): Document =>
      post.set('author', (params.context as Visit).user.id);
    return next(Object.assign(params, { beforeRecordMutate }));
  });
}

/**
 * graphql-compose-mongoose over the example's schemas. Tuned, it reads lean and follows references with the floor's
 * data loaders: its own has no reverse relation, and searches the whole batch for each id.
 */
export async function openPeer(uri: string, tuned: boolean): Promise<Api> {
  // Each of the peer's writes calls a method that mongoose 9 warns of. It is not charged for the warning.
  process.emitWarning = (): void => undefined;
  await mongoose.connect(uri);
  const Author = modelOf('Author', authorSchema);
  const Post = modelOf('Post', postSchema);
  const Comment = modelOf('Comment', commentSchema);
  await Promise.all([Author.init(), Post.init(), Comment.init()]);

  const schemaComposer = new SchemaComposer();
  const authors = composeMongoose(Author, { schemaComposer, removeFields: ['email', 'password'] });
  const posts = composeMongoose(Post, { schemaComposer });
  const comments = composeMongoose(Comment, { schemaComposer });
  const { findById, findMany, count, createOne, updateById } = posts.mongooseResolvers;
  const record = { removeFields: ['_id', 'author', 'status', 'createdAt', 'updatedAt'] };
  schemaComposer.Query.addFields({
    post: bounded(findById({ lean: tuned }), () => PUBLISHED),
    posts: bounded(findMany({ lean: tuned }), () => PUBLISHED),
    count: bounded(count(), () => PUBLISHED),
  });
  schemaComposer.Mutation.addFields({
    create: owned(createOne({ record, disableErrorField: tuned })),
    update: bounded(updateById({ record, disableErrorField: tuned }), ({ user }) => ({ author: user.id })),
  });

  if (tuned) {
    const author = batched('author', '_id', 'one', ($in, projection) =>
      Author.find({ _id: { $in: [...$in] } }, projection)
        .batchSize(BATCH_SIZE)
        .lean<Row[]>()
        .exec(),
    );
    const replies = batched('_id', 'post', 'many', ($in, projection) =>
      Comment.find()
        .where({ post: { $in } })
        .select(projection)
        .sort(BY_POST)
        .batchSize(BATCH_SIZE)
        .lean<Row[]>()
        .exec(),
    );
    schemaComposer.getOTC('Post').addFields({
      author: { type: authors, resolve: author, projection: { author: 1 } },
      comments: { type: comments.NonNull.List.NonNull, resolve: replies, projection: { _id: 1 } },
    });
  } else {
    posts.addRelation('author', {
      resolver: authors.mongooseResolvers.findById(),
      prepareArgs: { _id: (post: Row) => post.author },
      projection: { author: 1 },
    });
    posts.addRelation('comments', {
      resolver: comments.mongooseResolvers.findMany(),
      prepareArgs: { filter: ({ _id }: Row) => ({ post: _id }), sort: () => ({ _id: 1 }) },
      projection: { _id: 1 },
    });
  }
  return { schema: schemaComposer.buildSchema(), dialect: 'peer' };
}
