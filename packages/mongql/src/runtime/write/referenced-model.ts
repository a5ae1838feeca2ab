import type { ReferenceType, Row } from '../../model/resource.js';
import { valueAt } from '../store/documents.js';

/** The name of the model that a reference leads to, in one object of a document. */
export function referencedModel({ chooser, models }: ReferenceType, document: Row, parent: Row): string {
  return String(
    chooser
      ? (valueAt(chooser.from === 'root' ? document : parent, chooser.path) ?? chooser.fallback())
      : models[0],
  );
}
