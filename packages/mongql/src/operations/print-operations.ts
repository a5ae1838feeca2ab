import { print } from 'graphql';
import { buildOperations } from './build-operations.js';
import type { Typedefs } from './type-graph.js';

/** One resource's fragments and operations, or `''`. Fragments on types that it does not define are only named. */
export function printOperations(typedefs: Typedefs, resource: string): string {
  const document = buildOperations(typedefs)[resource];
  return document?.definitions.length ? `${print(document)}\n` : '';
}
