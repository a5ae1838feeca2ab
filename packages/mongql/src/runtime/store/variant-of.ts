import type { Field, Row, Shape, Variant } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { storedAt } from './documents.js';

/** The variant that an object is stored as, unless it is of none that the schema knows. */
export function variantOf({ variants, discriminatorKey }: Shape, row: Row): Variant | undefined {
  // mongoose leaves the key out of a document where middleware did not select it.
  const stored = row[discriminatorKey] ?? storedAt(row, discriminatorKey);
  return stored === undefined || stored === null
    ? undefined
    : variants.find(({ value }) => idText(value) === idText(stored));
}

/** The fields of a shape, with those of the variant that an object is stored as. */
export function fieldsIn(shape: Shape, row: Row): readonly Field[] {
  return [...shape.fields, ...(variantOf(shape, row)?.fields ?? [])];
}
