export * from './generated/index.js';
export { commentSchema } from './comment.schema.js';
