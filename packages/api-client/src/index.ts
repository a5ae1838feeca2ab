// Each named operation in a .graphql file under src/ becomes a typed document too.
export * from './generated/index.js';
