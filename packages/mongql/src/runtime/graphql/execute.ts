export { execute } from 'graphql';
