import type { DocumentNode } from 'graphql';
import type { Plugin, YogaServerOptions } from 'graphql-yoga';
import { BoundedCache } from './bounded-cache.js';
import { selectionsIn } from './query-bounds.js';

export interface DocumentCache {
  /** For Yoga's `parserAndValidationCache`. */
  readonly options: YogaServerOptions<object, object>['parserAndValidationCache'];
  readonly plugin: Plugin;
}

const maxCachedBytes = 64_000_000;
const bytesPer = { document: 10_000, character: 2, token: 250, selection: 500 };

/** About how much memory a document holds: its text, its tokens with the comments, and mongql's plan for it. */
export function bytesHeldBy(document: DocumentNode): number {
  let tokens = 0;
  for (let token = document.loc?.startToken ?? null; token; token = token.next) tokens++;
  return (
    bytesPer.document +
    bytesPer.character * (document.loc?.source.body.length ?? 0) +
    bytesPer.token * tokens +
    bytesPer.selection * selectionsIn(document)
  );
}

/** Yoga's own cache counts its entries, of any size, and keeps wrong queries too. This keeps valid ones, by size. */
export function createDocumentCache(): DocumentCache {
  const documents = new BoundedCache<string, DocumentNode>(maxCachedBytes);
  const nothing = (): undefined => undefined;
  return {
    options: {
      // Yoga would add a document before it is validated.
      documentCache: { get: (text) => documents.get(text), set: nothing },
      errorCache: { get: nothing, set: nothing },
    },
    plugin: {
      onValidate:
        ({ params }) =>
        ({ valid }): void => {
          const document = params.documentAST as DocumentNode;
          const text = document.loc?.source.body;
          if (valid && text && !documents.get(text)) documents.set(text, document, bytesHeldBy(document));
        },
    },
  };
}
