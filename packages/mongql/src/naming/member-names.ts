import { createHash } from 'node:crypto';
import { asciiWords, camelCase, guardDigit } from './words.js';

export interface EnumValue {
  readonly name: string;
  /** What is stored. */
  readonly value: string;
}

const LEGAL_NAME = /^(?!__)[_A-Za-z]\w*$/;
const KEYWORDS = new Set(['true', 'false', 'null']);

/** A path's own spelling where GraphQL allows it: `first name` gives `firstName`, `__secret` gives `_secret`. */
export function fieldName(key: string): string {
  if (LEGAL_NAME.test(key)) return key;
  return guardDigit((key.startsWith('_') ? '_' : '') + camelCase(key)) || `_${fingerprint(key)}`;
}

/** Legal values keep their spelling. The others' names depend on the set of values, not on its order. */
export function enumValues(values: readonly string[]): EnumValue[] {
  const wanted = [...new Set(values)].map((value) => ({ name: wantedName(value), value }));
  const uses = new Map<string, number>();
  for (const { name } of wanted) uses.set(name, (uses.get(name) ?? 0) + 1);
  return wanted.map(({ name, value }) =>
    name === value || uses.get(name) === 1
      ? { name, value }
      : { name: `${name}_${fingerprint(value)}`, value },
  );
}

function wantedName(value: string): string {
  if (LEGAL_NAME.test(value) && !KEYWORDS.has(value)) return value;
  if (value === '') return 'EMPTY';
  return guardDigit(asciiWords(value).join('_').toUpperCase()) || `SYMBOL_${fingerprint(value)}`;
}

function fingerprint(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 6).toUpperCase();
}
