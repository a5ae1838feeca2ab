import type { Face } from '../../config/vocabulary.js';
import type { Field, Row } from '../../model/resource.js';
import { emptyScalar } from './empty-scalar.js';

/** Stands for an embedded object that is withheld where its type is non-null. Each of its fields reads as withheld. */
export const WITHHELD: Row = Object.freeze({});

/** What a field gives in place of a value that the view may not read: null, or where it is non-null the emptiest value. */
export function withheldValue({ type, nullable }: Field, face: Face): unknown {
  if (nullable[face].at(-1)) return null;
  switch (type.kind) {
    case 'scalar':
      return emptyScalar(type);
    case 'enum':
      return type.values[0]?.value;
    case 'object':
      return WITHHELD;
    case 'relation':
      return type.result === 'count' ? 0 : [];
    default:
      return [];
  }
}
