import { kebabCase } from '../../naming/words.js';
import { WORDS } from './words.js';

const KNOWN: ReadonlySet<string> = new Set(Object.values(WORDS).flatMap((words) => [...words]));
const LONGEST_COMPOUND = 40;

/**
 * The whole words of a name in any spelling, small and in the singular. Words that the table writes as one are joined,
 * so `two_factor_codes`, `twoFactorCode` and `TWOFACTORCODE` are all `twofactor code`.
 */
export function splitName(name: string): string[] {
  if (name === '') return [];
  // `OTPs` is one word, and `2FA` and `oAuth` are too.
  const spaced = name.replace(/(?<=[A-Z]{2})s(?![a-z])/g, '').replace(/\d+/g, ' ');
  const words = kebabCase(spaced)
    .split('-')
    .filter(Boolean)
    .flatMap((word) => knownWordsIn(word) ?? [word]);
  if (words.length === 1) return words;
  const joined: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const length = [3, 2].find((count) => isOneWord(words.slice(index, index + count), count)) ?? 1;
    joined.push(words.slice(index, index + length).join(''));
    index += length - 1;
  }
  return joined;
}

function isOneWord(words: readonly string[], count: number): boolean {
  return words.length === count && KNOWN.has(words.join(''));
}

/** Only a word that the table covers from end to end comes apart, so `secretary` and `hashtag` stay whole. */
function knownWordsIn(word: string): string[] | undefined {
  const whole = [word, word.replace(/s$/, ''), word.replace(/ies$/, 'y')].find((form) => KNOWN.has(form));
  if (whole !== undefined) return [whole];
  if (word.length > LONGEST_COMPOUND) return undefined;
  for (let end = word.length - 2; end >= 2; end--) {
    const rest = KNOWN.has(word.slice(0, end)) ? knownWordsIn(word.slice(end)) : undefined;
    if (rest) return [word.slice(0, end), ...rest];
  }
  return undefined;
}
