import type { View } from '../../config/vocabulary.js';
import type { Field, Row, ScalarType } from '../../model/resource.js';

/** Stands for an embedded object that is withheld where its type is non-null. Each of its fields reads as withheld. */
export const WITHHELD: Row = Object.freeze({});

const NIL_UUID = '00000000-0000-0000-0000-000000000000';
/** By scalar, where the empty text would not do. */
const EMPTY_VALUES: Readonly<Record<string, unknown>> = {
  Boolean: false,
  BigInt: '0',
  Decimal: '0',
  Base64: Buffer.alloc(0),
  JSON: {},
  JSONObject: {},
  UUID: NIL_UUID,
  GUID: NIL_UUID,
  ObjectID: '0'.repeat(24),
  Hexadecimal: '0',
  NonEmptyString: '-',
  JWT: '0.0.0',
  EmailAddress: 'withheld@example.invalid',
  URL: 'about:blank',
  PositiveInt: 1,
  PositiveFloat: 1,
};

/** What a field gives in place of a value that the view may not read: null, or where it is non-null the emptiest value. */
export function withheldValue({ type, nullable }: Field, view: View): unknown {
  if (nullable[view].at(-1)) return null;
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

function emptyScalar({ scalar, comparedAs }: ScalarType): unknown {
  const known = [scalar, comparedAs].find((name) => Object.hasOwn(EMPTY_VALUES, name));
  if (known) return EMPTY_VALUES[known];
  if (comparedAs === 'DateTime') return new Date(0);
  return comparedAs === 'Float' || comparedAs === 'Int' ? 0 : '';
}
