import type { SchemaConfig } from 'mongql';

const published = { status: 'published' };

export default {
  resource: 'post',
  description: 'An article on the blog.',
  owner: 'author',
  nameField: 'title',
  stats: true,
  live: true,
  // Drafts are in the Self view alone: not in other people's lists, counts or references.
  scope: { others: published, mixed: published },
  // Frees this name for the query in post.graphql.
  operationNameMapper: { getMixedPostsWhole: 'getUnsortedMixedPostsWhole' },
  virtuals: {
    readingMinutes: { type: 'Int!', needs: ['body'], description: 'How long the body takes to read.' },
  },
  Fragments: { Teaser: ['id', 'title', 'readingMinutes', ['author', ['id', 'name']]] },
} satisfies SchemaConfig;
