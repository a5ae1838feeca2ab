import { createHash } from 'node:crypto';
import { asciiWords, camelCase, guardDigit, pascalCase } from './words.js';

export interface EnumValue {
  readonly name: string;
  /** What is stored. */
  readonly value: string;
}

export interface Spelling {
  readonly name: string;
  readonly word: string;
}

const CAMEL_CASE = /^[a-z][A-Za-z\d]*$/;
const LEGAL_NAME = /^(?!__)[_A-Za-z]\w*$/;
const KEYWORDS = new Set(['true', 'false', 'null']);

/** A path's own spelling where GraphQL allows it: `first name` gives `firstName`, `__secret` gives `_secret`. */
export function fieldName(key: string): string {
  if (LEGAL_NAME.test(key)) return key;
  return guardDigit((key.startsWith('_') ? '_' : '') + camelCase(key)) || `_${fingerprint(key)}`;
}

/** The field names of one object's keys, each with the word that it adds to type names. No two are alike. */
export function spellKeys(keys: readonly string[]): Map<string, Spelling> {
  const wanted = keys.map((key) => ({ key, name: fieldName(key) }));
  const isRepeated = repeatedAmong(wanted.map(({ name }) => name));
  const named = wanted.map(({ key, name }) => {
    const distinct = name !== key && isRepeated(name) ? `${name}_${fingerprint(key)}` : name;
    return { key, name: distinct, word: pascalCase(distinct) };
  });
  const isAmbiguous = repeatedAmong(['', ...named.map(({ word }) => word)]);
  return new Map(
    named.map(({ key, name, word }) => [
      key,
      { name, word: isAmbiguous(word) && !CAMEL_CASE.test(name) ? `_${name}` : word },
    ]),
  );
}

/** Legal values keep their spelling. The others' names depend on the set of values, not on its order. */
export function enumValues(values: readonly string[]): EnumValue[] {
  const wanted = [...new Set(values)].map((value) => ({ name: wantedName(value), value }));
  const isRepeated = repeatedAmong(wanted.map(({ name }) => name));
  return wanted.map(({ name, value }) =>
    name === value || !isRepeated(name) ? { name, value } : { name: `${name}_${fingerprint(value)}`, value },
  );
}

function repeatedAmong(names: readonly string[]): (name: string) => boolean {
  const seen = new Set<string>();
  const repeated = new Set(names.filter((name) => seen.size === seen.add(name).size));
  return (name) => repeated.has(name);
}

function wantedName(value: string): string {
  if (LEGAL_NAME.test(value) && !KEYWORDS.has(value)) return value;
  if (value === '') return 'EMPTY';
  return guardDigit(asciiWords(value).join('_').toUpperCase()) || `SYMBOL_${fingerprint(value)}`;
}

function fingerprint(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 6).toUpperCase();
}
