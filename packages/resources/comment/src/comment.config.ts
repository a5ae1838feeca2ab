import type { SchemaConfig } from 'mongql';

export default {
  resource: 'comment',
  description: 'A reply to a post. Anyone can read it.',
  owner: 'author',
} satisfies SchemaConfig;
