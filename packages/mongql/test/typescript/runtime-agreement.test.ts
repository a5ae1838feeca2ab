import { graphql } from 'graphql';
import mongoose, { Schema, Types } from 'mongoose';
import { expect, inject, it, onTestFinished } from 'vitest';
import { Mongql } from '../../src/index.js';

const TypeDefs = `
  extend type MixedPostObject { shout: String status2: PostStatusEnum ownId: ID token: ID }
  extend type MixedPostNameAndIdObject { shout: String }
  extend type MixedPostStepsObject { loud: String }
  extend type MixedPostScoresEntryObject { pair: String }
  extend type MixedPostPaginationObject { more: Int }
  extend type Query { seen(status: PostStatusEnum!, at: DateTime!, big: BigInt!): String page: MixedPostPaginationObject }`;

it('gives resolvers the parents and arguments, and takes the results, that the generated types promise', async () => {
  const connection = await mongoose
    .createConnection(inject('standaloneUri'), { dbName: 'runtime-agreement' })
    .asPromise();
  onTestFinished(() => connection.close());
  const step = new Schema({ label: String });
  step.method('loud', function () {
    return this.label?.toUpperCase();
  });
  const schema = new Schema({
    name: String,
    status: { type: String, enum: ['in-review'] },
    steps: [step],
    scores: { type: Map, of: Number },
    user: Schema.Types.ObjectId,
  });
  schema.method('shout', function () {
    return `${this.name}!`;
  });
  const token = new Types.UUID();
  const Resolvers = {
    MixedPostObject: {
      shout: (post) => post.shout(),
      status2: (post) => post.status,
      ownId: (post) => post._id,
      token: () => token,
    },
    MixedPostNameAndIdObject: { shout: (post) => post.shout() },
    MixedPostStepsObject: { loud: (item) => item.loud() },
    MixedPostScoresEntryObject: { pair: ({ key, value }) => `${key}=${value}` },
    MixedPostPaginationObject: { more: async (page) => (await page.count) + 1 },
    Query: {
      seen: (_: unknown, { status, at, big }) => `${status} ${at.getUTCFullYear()} ${typeof big}`,
      page: async (_: unknown, __: unknown, { Post }) => ({
        count: 7,
        pagination: { page: 1, limit: 1, pages: 7 },
        data: await Post.find().lean(),
      }),
    },
  };
  const mongql = new Mongql({ Schemas: [{ schema, config: { resource: 'post', TypeDefs, Resolvers } }] });
  const models = mongql.generateModels(connection);
  const post = await models.Post!.create({
    name: 'a',
    status: 'in-review',
    steps: [{ label: 'b' }],
    scores: { c: 1 },
  });

  const source = `
    fragment Post on MixedPostObject { shout status2 ownId token steps { loud } scores { pair } }
    {
      seen(status: IN_REVIEW, at: "2020-06-01T00:00:00Z", big: "1")
      named: getAllMixedPostsNameAndId { shout }
      generated: getPaginatedMixedPostsWhole(pagination: {}) { more data { ...Post } }
      page { more data { ...Post } }
    }`;
  const result = await graphql({
    schema: await mongql.generateSchema(),
    source,
    contextValue: { ...models },
  });
  const served = {
    shout: 'a!',
    status2: 'IN_REVIEW',
    ownId: String(post._id),
    token: token.toString(),
    steps: [{ loud: 'B' }],
    scores: [{ pair: 'c=1' }],
  };
  expect(result).toEqual({
    data: {
      seen: 'in-review 2020 bigint',
      named: [{ shout: 'a!' }],
      generated: { more: 2, data: [served] },
      page: { more: 8, data: [served] },
    },
  });
});
