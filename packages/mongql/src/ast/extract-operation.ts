import { Kind, type DocumentNode } from 'graphql';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import { withFragments } from './fragment-spreads.js';
import { indexDocument } from './index-document.js';

/** A document of one operation and the fragments that it needs, ready to send. */
export function extractOperation(document: DocumentNode, name: string): DocumentNode {
  const { operations, fragments } = indexDocument(document);
  const operation = operations.get(name) ?? missing('operation', name, operations);
  const definitions = withFragments(
    [operation],
    (fragment) => fragments.get(fragment) ?? missing('fragment', fragment, fragments),
  );
  return { kind: Kind.DOCUMENT, definitions };
}

function missing(kind: string, name: string, known: ReadonlyMap<string, unknown>): never {
  throw new Error(`The document has no ${kind} "${name}".${didYouMean(name, known.keys())}`);
}
