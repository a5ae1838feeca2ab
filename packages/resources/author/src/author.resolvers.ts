import { access, apiError } from 'mongql';
import { issueToken } from 'mongql/server';
import type { AuthorDocument, Resolvers } from './generated/types.js';
import { matchesHash } from './password.js';

const resolvers: Resolvers = {
  Mutation: {
    async signUp(_parent, { data }, context, info) {
      const author = await access<AuthorDocument>('Author', context, info).create(data);
      return { author, token: await issueToken(context, author.id) };
    },

    async signIn(_parent, { email, password }, context) {
      const author = await context.Author.findOne({ email }).select('+password');
      if (!author || !(await matchesHash(password, author.password))) {
        throw apiError('UNAUTHENTICATED', 'The email or the password is wrong.');
      }
      return { author, token: await issueToken(context, author.id) };
    },
  },
};

export default resolvers;
