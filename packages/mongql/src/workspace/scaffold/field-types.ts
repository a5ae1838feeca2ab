import { SCALAR_CATALOG } from '../../scalars/scalar-catalog.js';

const MONGOOSE_TYPES: Readonly<Record<string, string>> = {
  string: 'String',
  text: 'String',
  number: 'Number',
  float: 'Number',
  int: 'Schema.Types.Int32',
  integer: 'Schema.Types.Int32',
  int32: 'Schema.Types.Int32',
  double: 'Schema.Types.Double',
  boolean: 'Boolean',
  bool: 'Boolean',
  date: 'Date',
  datetime: 'Date',
  id: 'Schema.Types.ObjectId',
  objectid: 'Schema.Types.ObjectId',
  uuid: 'Schema.Types.UUID',
  json: 'Schema.Types.Mixed',
  mixed: 'Schema.Types.Mixed',
  bigint: 'Schema.Types.BigInt',
  decimal: 'Schema.Types.Decimal128',
  decimal128: 'Schema.Types.Decimal128',
  buffer: 'Schema.Types.Buffer',
  base64: 'Schema.Types.Buffer',
};

/** What stores the scalars that are not strings. */
const SCALAR_STORAGE: readonly (readonly [scalars: RegExp, type: string])[] = [
  [/(Int|Float)$|^(Port|Latitude|Longitude|USCurrency)$/, 'Number'],
  [/^(DateTimeISO|Timestamp|Time)$/, 'Date'],
  [/^Long$/, 'Schema.Types.BigInt'],
  [/^Byte$/, 'Schema.Types.Buffer'],
  [/^(JSONObject|GeoJSON)$/, 'Schema.Types.Mixed'],
];

export const FIELD_TYPES: readonly string[] = [...Object.keys(MONGOOSE_TYPES), ...SCALAR_CATALOG.keys()];

/** The mongoose options, as source text, for a type or a scalar in `--fields`. Case does not matter. */
export function typeOptions(typed: string): Readonly<Record<string, string>> | undefined {
  const name = FIELD_TYPES.find((known) => known.toLowerCase() === typed.toLowerCase());
  if (name === undefined) return undefined;
  const type = MONGOOSE_TYPES[name];
  if (type !== undefined) return { type };
  const [, storage = 'String'] = SCALAR_STORAGE.find(([scalars]) => scalars.test(name)) ?? [];
  return { type: storage, mongql: `{ scalar: '${name}' }` };
}
