import { access, apiError } from 'mongql';
import type { AuthorDocument, Resolvers } from './generated/types.js';
import { matchesHash } from './password.js';

declare module 'mongql' {
  interface Context {
    /** Given by the app, in its viewer.ts. */
    readonly issueToken: (viewerId: string) => Promise<string>;
  }
}

const resolvers: Resolvers = {
  Mutation: {
    async signUp(_parent, { data }, context, info) {
      const author = await access<AuthorDocument>('Author', context, info).create(data);
      return { author, token: await context.issueToken(author.id) };
    },

    async signIn(_parent, { email, password }, context) {
      const author = await context.Author.findOne({ email }).select('+password');
      if (!author || !(await matchesHash(password, author.password))) {
        throw apiError('UNAUTHENTICATED', 'The email or the password is wrong.');
      }
      return { author, token: await context.issueToken(author.id) };
    },
  },
};

export default resolvers;
