import { access } from 'mongql';
import type { PostDocument, Resolvers } from './generated/types.js';

const resolvers: Resolvers = {
  Query: {
    // `access` keeps the drafts out and the limits on.
    getMixedPostsWhole: (_parent, _args, context, info) =>
      access<PostDocument>('Post', context, info).find('mixed', { sort: '-createdAt' }),
  },
};

export default resolvers;
