import { print } from 'graphql';
import type { Compilation } from '../../api/compilation.js';

/** Resource by resource, then what they share, so that an edit to one resource is one hunk in a review. */
export function printSdl({ documents }: Compilation): string {
  return Object.values(documents)
    .map((document) => print(document))
    .filter(Boolean)
    .join('\n\n');
}
