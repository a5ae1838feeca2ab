import { buildASTSchema, concatAST, NoUnusedFragmentsRule, print, specifiedRules, validate } from 'graphql';
import mongoose from 'mongoose';
import { expect } from 'vitest';
import { compileApi } from '../../src/engine/compile.js';
import { indexDocument } from '../../src/ast/index.js';
import type { GlobalConfig, ResourceDefinition, SchemaConfig } from '../../src/config/options.js';
import { buildOperations } from '../../src/operations/build-operations.js';

export function resource(name: string, paths: object, config: SchemaConfig = {}) {
  const schema = paths instanceof mongoose.Schema ? paths : new mongoose.Schema(paths);
  return { schema, config: { resource: name, ...config } };
}

/** Builds the operations, and checks that all of them validate, which rules out cycles and conflicts. */
export function operationsOf(Schemas: ResourceDefinition[], global: GlobalConfig = {}) {
  const compilation = compileApi({ ...global, Schemas });
  const documents = buildOperations(compilation);
  const document = concatAST(Object.values(documents));
  const schema = buildASTSchema(concatAST(Object.values(compilation.documents)));
  const rules = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);
  expect(validate(schema, document, rules).map(({ message }) => message)).toEqual([]);
  const { fragments, operations } = indexDocument(document);
  return {
    compilation,
    documents,
    document,
    schema,
    fragments: [...fragments.keys()],
    operations: [...operations.keys()],
    /** A fragment's selections, or a whole operation, on one line. */
    text: (name: string) => {
      const node = fragments.get(`${name}Fragment`)?.selectionSet ?? operations.get(name);
      return node && print(node).replace(/\s+/g, ' ');
    },
  };
}
