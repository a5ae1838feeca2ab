import pluralize from 'pluralize';
import { guardDigit, pascalCase } from './words.js';

export interface Nouns {
  readonly singular: string;
  readonly plural: string;
}

/** The capitalised name: `payment_logs` gives `PaymentLogs`. Empty when the text has no letter or digit. */
export function resourceName(typed: string): string {
  return guardDigit(pascalCase(typed));
}

/** The two forms that root fields use. They always differ. */
export function nounsOf(name: string, plural?: string): Nouns {
  const [, stem = '', word = name] = /^(.*?)([A-Z]?[a-z]+)$/.exec(name) ?? [];
  // An acronym takes a small `s`, and keeps its own last letter: `API`, `APIs`; `SMS`, `SMSs`.
  const isWord = /[a-z]$/.test(name);
  const singular = isWord && pluralize.isPlural(word) ? stem + pluralize.singular(word) : name;
  const many =
    plural === undefined ? (isWord ? stem + pluralize.plural(word) : `${name}s`) : pascalCase(plural);
  const one = plural === undefined || many === name ? singular : name;
  return { singular: one, plural: many === one ? `${many}List` : many };
}
