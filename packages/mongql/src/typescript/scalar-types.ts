import { SCALAR_CATALOG } from '../scalars/scalar-catalog.js';

/** A scalar in TypeScript. */
export interface ScalarTypes {
  /** In JSON, as a client sends and reads it. */
  readonly wire: string;
  /** In a resolver's arguments. */
  readonly parsed: string;
  /** What a resolver may return. `$` is the generated file's name for mongql. */
  readonly result: string;
}

const NUMBERS = /^(?:\w*Int|\w*Float|Latitude|Longitude|Port)$/;
const DATE: ScalarTypes = { wire: 'string', parsed: 'Date', result: 'Date | string' };

const SPECIAL = new Map<string, ScalarTypes>([
  ['ID', { wire: 'string', parsed: 'string', result: '$.IdResult' }],
  ['Boolean', everywhere('boolean')],
  ['Date', DATE],
  ['DateTime', DATE],
  ['DateTimeISO', DATE],
  ['Time', DATE],
  ['Timestamp', { wire: 'number', parsed: 'Date', result: 'Date | number' }],
  ['BigInt', { wire: 'string', parsed: 'bigint', result: 'bigint | number | string' }],
  ['Long', { wire: 'number | string', parsed: 'bigint | number', result: 'bigint | number | string' }],
  ['Decimal', { wire: 'string', parsed: 'string', result: 'string | number | { readonly bytes: unknown }' }],
  ['Base64', { wire: 'string', parsed: 'Buffer', result: 'Buffer | string' }],
  ['Byte', { wire: 'unknown', parsed: 'Buffer', result: 'Buffer | string' }],
  ['URL', { wire: 'string', parsed: 'URL', result: 'URL | string' }],
  ['USCurrency', { wire: 'string', parsed: 'number', result: 'number' }],
  ['JSON', everywhere('unknown')],
  ['GeoJSON', everywhere('unknown')],
  ['JSONObject', { ...everywhere('{ [key: string]: unknown }'), result: 'object' }],
  ['Void', { wire: "''", parsed: 'null', result: 'void' }],
]);

/** The user's own scalars are `unknown`. */
export function scalarTypesOf(name: string): ScalarTypes {
  if (!SCALAR_CATALOG.has(name)) return everywhere('unknown');
  return SPECIAL.get(name) ?? everywhere(NUMBERS.test(name) ? 'number' : 'string');
}

function everywhere(type: string): ScalarTypes {
  return { wire: type, parsed: type, result: type };
}
