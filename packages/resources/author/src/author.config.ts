import type { SchemaConfig } from 'mongql';

export default {
  resource: 'author',
  description: 'Someone who writes posts and comments. `signUp` makes one.',
  generate: { mutation: { create: false, delete: false, multi: false } },
  unAuthOpsList: ['Mutation.signUp', 'Mutation.signIn'],
} satisfies SchemaConfig;
