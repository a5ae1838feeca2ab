import type { SchemaConfig } from 'mongql';

declare module 'mongql' {
  interface Viewer {
    /** Loaded by the app, in its viewer.ts. */
    readonly role?: 'editor' | undefined;
  }
}

const published = { status: 'published' };

export default {
  resource: 'post',
  description: 'An article on the blog.',
  owner: 'author',
  nameField: 'title',
  stats: true,
  live: true,
  // An editor reads and corrects every post, drafts too. Only its author deletes one.
  roles: { editor: { when: ({ user }) => user.role === 'editor', can: ['update'] } },
  // Drafts are in the Self view alone: not in other people's lists, counts or references.
  scope: { others: published, mixed: published },
  // Frees this name for the query in post.graphql.
  operationNameMapper: { getMixedPostsWhole: 'getUnsortedMixedPostsWhole' },
  virtuals: {
    readingMinutes: { type: 'Int!', needs: ['body'], description: 'How long the body takes to read.' },
  },
  Fragments: { Teaser: ['id', 'title', 'readingMinutes', ['author', ['id', 'name']]] },
} satisfies SchemaConfig;
