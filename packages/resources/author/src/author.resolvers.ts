import type { InferSchemaType } from 'mongoose';
import { access, apiError } from 'mongql';
import type { authorSchema } from './author.schema.js';
import type { Resolvers } from './generated/types.js';
import { matchesHash } from './password.js';

declare module 'mongql' {
  interface Context {
    /** Given by the app, in its viewer.ts. */
    readonly issueToken: (viewerId: string) => Promise<string>;
  }
}

type Author = InferSchemaType<typeof authorSchema>;

const resolvers: Resolvers = {
  Mutation: {
    async signUp(_parent, { data }, context, info) {
      const author = await access<Author>('Author', context, info).create(data);
      return { author, token: await context.issueToken(author.id) };
    },

    async signIn(_parent, { email, password }, context, info) {
      const { model } = access<Author>('Author', context, info);
      const author = await model.findOne({ email }).select('+password');
      if (!author || !(await matchesHash(password, author.password))) {
        throw apiError('UNAUTHENTICATED', 'The email or the password is wrong.');
      }
      return { author, token: await context.issueToken(author.id) };
    },
  },
};

export default resolvers;
