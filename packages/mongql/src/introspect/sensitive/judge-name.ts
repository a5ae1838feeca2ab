import { splitName } from './split-name.js';
import { WORDS } from './words.js';

/** What a path holds, at any depth under it. Only `text` and `json` can be a secret of any sort. */
export type Content = 'text' | 'json' | 'number' | 'flag' | 'date' | 'choice' | 'reference';

/** A `password` is the credential that its owner chooses, and so may write. */
export type Secrecy = 'password' | 'credential' | 'suspect';

const BARE_SUSPECTS = new Set(['token', 'hash', 'key', 'nonce']);

/**
 * Whether a name says that its path holds a secret. `parent` is the name of the object around it, which tells
 * `twoFactor.code` from `country.code`. For a document's own path `resource` does that, for `code` and `value` alone.
 */
export function secrecyOfName(
  name: string,
  content: Content,
  { parent = '', resource = '' }: { parent?: string; resource?: string },
): Secrecy | undefined {
  if (!['text', 'json', 'number'].includes(content)) return undefined;
  const all = splitName(name);
  if (all.join() === 'value' && resource) return secrecyOfValueIn(resource, content);
  const words = withoutLast(all, WORDS.form);
  const last = words.at(-1) ?? '';
  const isAlone = words.length === 1;
  const before = isAlone ? splitName(last === 'code' ? parent || resource : parent) : words.slice(0, -1);
  const follows = (kind: ReadonlySet<string>): boolean => before.some((word) => kind.has(word));
  const isAfterSecret = follows(WORDS.secret) || follows(WORDS.password);
  const isShortPassword =
    (last === 'pin' || last === 'pass') && (isAlone || follows(WORDS.account) || follows(WORDS.oneTime));

  const isOneTime = follows(WORDS.oneTime) || isAfterSecret;
  // `authErrorCode` names an error, and proves nothing.
  const isLabel = last === 'code' && WORDS.about.has(words.at(-2) ?? '');
  const isCode =
    ['otp', 'passcode'].includes(last) || (isOneTime && !isLabel && ['code', 'token', 'pin'].includes(last));
  if (isCode || (isShortPassword && last === 'pin' && !isAlone)) return 'credential';
  if (content === 'number') return undefined;

  if (WORDS.password.has(last) || isShortPassword) return isChosenByOwner(all) ? 'password' : 'credential';
  if (WORDS.secretLast.has(last)) return 'credential';
  if (words.some((word) => WORDS.secret.has(word) || WORDS.password.has(word)))
    return WORDS.about.has(last) ? undefined : 'credential';
  if (isAlone && BARE_SUSPECTS.has(last)) {
    const signsIn = last !== 'hash' && follows(WORDS.signIn);
    // `tokenHash` is a hashed credential, and a bare `token` may be anything.
    return isOneTime || signsIn || (last !== 'hash' && all.length > 1 && all.at(-1) !== 'value')
      ? 'credential'
      : 'suspect';
  }
  if (isQualifiedCredential(all, words)) return 'credential';
  if (WORDS.sealed.has(all[0] ?? '') && !WORDS.about.has(last)) return 'suspect';
  return content === 'json' && WORDS.signInData.has(last) ? 'suspect' : undefined;
}

/** The `value` of an `ApiKey` is the key. The server makes it, so it is never a password that its owner writes. */
function secrecyOfValueIn(resource: string, content: Content): Secrecy | undefined {
  const secrecy = secrecyOfName(resource, content, {});
  if (secrecy) return secrecy === 'suspect' ? secrecy : 'credential';
  return content !== 'number' && splitName(resource).at(-1) === 'auth' ? 'suspect' : undefined;
}

function isQualifiedCredential(all: readonly string[], words: readonly string[]): boolean {
  const [qualifier = '', last = ''] = words.slice(-2);
  const proves = (word: string): boolean => WORDS.oneTime.has(word) || WORDS.signIn.has(word);
  if (last === 'token') return !WORDS.harmlessToken.has(qualifier);
  if (last === 'key') return qualifier === 'token' || proves(qualifier) || WORDS.sealed.has(qualifier);
  if (last === 'link') return WORDS.oneTime.has(qualifier);
  // `resetHash`, and the other order of words: `tokenReset`.
  if (all.at(-1) === 'hash') return WORDS.oneTime.has(words.at(-1) ?? '');
  return ['token', 'code'].includes(qualifier) && words.length === 2 && WORDS.oneTime.has(last);
}

/** `passwordConfirm` is typed by its owner. `passwordHash` and `resetPassword` are made by the server. */
function isChosenByOwner(words: readonly string[]): boolean {
  const isRepeat = (word: string): boolean => ['confirm', 'confirmation', 'repeat'].includes(word);
  return words.every(
    (word) => isRepeat(word) || !(WORDS.form.has(word) || WORDS.oneTime.has(word) || word === 'old'),
  );
}

/** Whether a name says that its path, on a viewer, holds something that people must not give themselves. */
export function isPrivilegeName(name: string, content: Content): boolean {
  const all = splitName(name);
  const words = withoutLast(all, WORDS.detail);
  const last = words.at(-1) ?? '';
  const isEveryday = words.slice(0, -1).some((word) => WORDS.everyday.has(word));
  if (WORDS.privilege.has(last)) return !isEveryday;
  // A `company` that is text is often only a name, and `groups` are roles by another word.
  if (WORDS.membership.has(last))
    return (
      !isEveryday &&
      (content === 'reference' ||
        (content === 'number' && all.length === 1) ||
        all.at(-1) === 'id' ||
        /^(user_?)?groups$/i.test(name))
    );
  if (!WORDS.standing.has(last)) return all[0] === 'can' && content === 'flag';
  // `emailVerified` is one, and `emailDisabled` and `blockedUsers` are not.
  const isProof = last === 'verified' || last === 'confirmed';
  const isSwitch = last === 'active' || last === 'disabled';
  const isOwnState =
    !isSwitch || words.slice(0, -1).every((word) => ['is', 'account', 'user'].includes(word));
  const isState = content === 'flag' || content === 'number' || (content === 'date' && last !== 'active');
  return isState && isOwnState && (isProof || !isEveryday);
}

/** Whether an enum's value, or a variant's name, is a rank such as `admin`. */
export function isRank(name: string): boolean {
  return splitName(name).some((word) => WORDS.rank.has(word));
}

function withoutLast(words: readonly string[], kind: ReadonlySet<string>): readonly string[] {
  return words.length > 1 && kind.has(words.at(-1) ?? '') ? withoutLast(words.slice(0, -1), kind) : words;
}
