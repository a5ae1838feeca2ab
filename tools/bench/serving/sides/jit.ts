import { compileQuery, isCompiledQuery } from 'graphql-jit';
import type { Executor } from './api.js';

export const jitExecutor: Executor = (schema, document) => {
  const compiled = compileQuery(schema, document);
  if (!isCompiledQuery(compiled)) throw new Error(`graphql-jit refused: ${JSON.stringify(compiled.errors)}`);
  return (variables, visit) => compiled.query(undefined, visit, variables);
};
