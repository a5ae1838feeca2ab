import type { ScalarType } from '../../model/resource.js';

/** Each value, with the built-in scalars that serve it because they refuse the empty text. */
const EMPTY_VALUES: readonly (readonly [value: unknown, scalars: string])[] = [
  [false, 'Boolean'],
  [0, 'Int Float SafeInt Long Latitude Longitude USCurrency UnsignedInt UnsignedFloat'],
  [0, 'NonNegativeInt NonNegativeFloat NonPositiveInt NonPositiveFloat'],
  [1, 'PositiveInt PositiveFloat Port'],
  [-1, 'NegativeInt NegativeFloat'],
  ['0', 'BigInt Decimal Hexadecimal DeweyDecimal'],
  [{}, 'JSON JSONObject'],
  [Buffer.alloc(0), 'Base64'],
  [new Date(0), 'Date DateTime DateTimeISO Time Timestamp'],
  ['1970-01-01', 'LocalDate'],
  ['1970-01-01T00:00:00', 'LocalDateTime'],
  ['00:00', 'LocalTime LocalEndTime'],
  ['PT0S', 'Duration ISO8601Duration'],
  ['UTC', 'TimeZone'],
  ['+00:00', 'UtcOffset'],
  ['00000000-0000-0000-0000-000000000000', 'UUID GUID'],
  ['0'.repeat(24), 'ObjectID'],
  ['0'.repeat(26), 'ULID'],
  ['c'.padEnd(25, '0'), 'Cuid Cuid2'],
  ['did:example:0', 'DID'],
  ['-', 'NonEmptyString'],
  ['0.0.0', 'JWT SemVer'],
  ['withheld@example.invalid', 'EmailAddress'],
  ['about:blank', 'URL'],
  ['+10000000', 'PhoneNumber'],
  ['00000', 'PostalCode AccountNumber'],
  ['000000000', 'RoutingNumber'],
  ['0000000000', 'ISBN'],
  ['0001010008', 'SESSN'],
  ['DE36000000000000000000', 'IBAN'],
  ['0.0.0.0', 'IP IPv4'],
  ['::', 'IPv6'],
  ['00:00:00:00:00:00', 'MAC'],
  ['AQ', 'CountryCode'],
  ['Antarctica', 'CountryName'],
  ['XXX', 'Currency'],
  ['und', 'Locale'],
  ['#000', 'HexColorCode'],
  ['rgb(0, 0, 0)', 'RGB'],
  ['rgba(0, 0, 0, 0)', 'RGBA'],
  ['hsl(0, 0%, 0%)', 'HSL'],
  ['hsla(0, 0%, 0%, 0)', 'HSLA'],
  ['A00A 0/00', 'IPCPatent'],
  ['AC', 'LCCSubclass'],
  [{ type: 'FeatureCollection', features: [] }, 'GeoJSON'],
];

const BY_SCALAR = new Map(
  EMPTY_VALUES.flatMap(([value, scalars]) => scalars.split(' ').map((scalar) => [scalar, value] as const)),
);

/** The emptiest value that a scalar serves. */
export function emptyScalar({ scalar, comparedAs }: ScalarType): unknown {
  return BY_SCALAR.get(scalar) ?? BY_SCALAR.get(comparedAs) ?? '';
}
