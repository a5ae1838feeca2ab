import { buildASTSchema, concatAST, type Source } from 'graphql';
import { dependenciesFirst } from '../ast/fragment-spreads.js';
import { indexDocument } from '../ast/index-document.js';
import { buildOperations } from '../operations/build-operations.js';
import type { Typedefs } from '../operations/type-graph.js';
import { printClientDocuments } from './client-documents.js';
import { printClientInputs } from './client-inputs.js';
import { readOwnOperations } from './own-operations.js';

const INDEX = `export type { ResultOf, TypedDocumentNode, VariablesOf } from '@graphql-typed-document-node/core';
export * from './fragments.js';
export type * from './inputs.js';
export * from './operations.js';
export * from './own.js';
`;

const DOCUMENT = `import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { Kind, parse, type DefinitionNode, type DocumentNode } from 'graphql';

/** One definition and the fragments that it needs. It is parsed when it is first used. */
export function $document<Result, Variables = { [name: string]: never }>(
  text: string,
  ...fragments: DocumentNode[]
): TypedDocumentNode<Result, Variables> {
  let definitions: DefinitionNode[] | undefined;
  return {
    kind: Kind.DOCUMENT,
    get definitions(): DefinitionNode[] {
      const parts = definitions ? [] : [parse(text, { noLocation: true }), ...fragments];
      return (definitions ??= Array.from(new Set(parts.flatMap((part) => part.definitions))));
    },
  };
}
`;

/** A client's generated folder, by file name. Throws a `MongqlError` when the user's operations are not valid. */
export function printClientFiles(typedefs: Typedefs, userOperations: readonly Source[]): Map<string, string> {
  const sdl = concatAST(Object.values(typedefs.documents));
  const schema = buildASTSchema(sdl, { assumeValid: true });
  const generated = indexDocument(concatAST(Object.values(buildOperations(typedefs))));
  const own = readOwnOperations(userOperations, schema, generated);
  const documents = printClientDocuments(schema, {
    fragments: dependenciesFirst([...generated.fragments.values()]),
    operations: [...generated.operations.values()],
    own: dependenciesFirst(own),
  });
  return new Map([
    ['index.ts', INDEX],
    ['document.ts', DOCUMENT],
    ['inputs.ts', printClientInputs(schema, indexDocument(sdl).types, typedefs.resources ?? [])],
    ...documents,
  ]);
}
