export * from './generated/index.js';
export { authorSchema } from './author.schema.js';
