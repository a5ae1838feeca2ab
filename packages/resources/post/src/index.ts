export * from './generated/index.js';
export { postSchema } from './post.schema.js';
