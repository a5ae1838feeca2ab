import { access } from 'mongql';
import type { Resolvers } from './generated/types.js';

const resolvers: Resolvers = {
  Query: {
    // Replaces a generated resolver, to put the newest first. `access` keeps the drafts out and the limits on.
    getMixedPostsWhole: (_parent, _args, context, info) =>
      access('Post', context, info).find('mixed', { sort: '-createdAt' }),
  },
};

export default resolvers;
