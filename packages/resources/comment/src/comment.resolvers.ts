import type { Resolvers } from './generated/types.js';

// Resolvers for your own fields, or in place of generated ones. For example, with this in comment.graphql:
//   extend type Query { helloComment(name: String!): String! }
// write here:
//   Query: { helloComment: (_parent, { name }) => `Hello, ${name}` },
const resolvers: Resolvers = {};

export default resolvers;
