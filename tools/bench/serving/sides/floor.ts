import { makeExecutableSchema } from '@graphql-tools/schema';
import type { GraphQLFieldResolver } from 'graphql';
import mongoose from 'mongoose';
import { PUBLISHED } from '../blog.js';
import { BATCH_SIZE, BY_POST, batched, projectionOf, type Row } from './loaders.js';
import type { Api, Visit } from './api.js';

interface Arguments {
  readonly id: string;
  readonly where: { readonly author: string };
  readonly from: string;
  readonly limit: number;
  readonly data: object;
}

type RootResolvers = Record<string, GraphQLFieldResolver<unknown, Visit, Arguments>>;

const { MongoClient, ObjectId } = mongoose.mongo;

const typeDefs = `
  enum Status { draft published }
  type Author { id: ID! name: String! }
  type Comment { id: ID! body: String! }
  type Post {
    id: ID! title: String! body: String! status: Status! tags: [String!]! createdAt: String
    author: Author comments: [Comment!]!
  }
  input PostWhere { author: ID! }
  input PostInput { title: String body: String tags: [String!] }
  type Query { post(id: ID!): Post posts(from: ID!, limit: Int!): [Post!]! count(where: PostWhere!): Int! }
  type Mutation { create(data: PostInput!): Post! update(id: ID!, data: PostInput!): Post }
`;

/** Hand-written resolvers on the bare driver: projections, data loaders, no validation, one command a write. */
export async function openFloor(uri: string): Promise<Api> {
  const database = (await MongoClient.connect(uri)).db();
  const posts = database.collection('posts');
  const Query: RootResolvers = {
    post: (_, { id }, _visit, info) =>
      posts.findOne({ _id: new ObjectId(id), ...PUBLISHED }, { projection: projectionOf(info) }),
    posts: (_, { from, limit }, _visit, info) =>
      posts
        .find(
          { _id: { $gte: new ObjectId(from) }, ...PUBLISHED },
          { projection: projectionOf(info), sort: { _id: 1 }, limit },
        )
        .toArray(),
    count: (_, { where }) => posts.countDocuments({ author: new ObjectId(where.author), ...PUBLISHED }),
  };
  const Mutation: RootResolvers = {
    async create(_, { data }, { user }): Promise<object> {
      const now = new Date();
      const post = {
        ...data,
        status: 'draft',
        author: new ObjectId(user.id),
        createdAt: now,
        updatedAt: now,
        __v: 0,
      };
      await posts.insertOne(post);
      return post;
    },
    update: (_, { id, data }, { user }, info) =>
      posts.findOneAndUpdate(
        { _id: new ObjectId(id), author: new ObjectId(user.id) },
        { $set: { ...data, updatedAt: new Date() } },
        { returnDocument: 'after', projection: projectionOf(info) },
      ),
  };
  const id = ({ _id }: Row): string => _id.toHexString();
  const Post = {
    id,
    createdAt: ({ createdAt }: Row): string => (createdAt as Date).toISOString(),
    author: batched('author', '_id', 'one', ($in, projection) =>
      database.collection('authors').find({ _id: { $in } }, { projection, batchSize: BATCH_SIZE }).toArray(),
    ),
    comments: batched('_id', 'post', 'many', ($in, projection) =>
      database
        .collection('comments')
        .find({ post: { $in } }, { projection, sort: BY_POST, batchSize: BATCH_SIZE })
        .toArray(),
    ),
  };
  const resolvers = { Query, Mutation, Post, Author: { id }, Comment: { id } };
  return { schema: makeExecutableSchema({ typeDefs, resolvers }), dialect: 'floor' };
}
