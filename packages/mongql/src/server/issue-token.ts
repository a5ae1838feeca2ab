import type { Context } from '../config/context.js';
import type { Tokens } from './tokens.js';

/**
 * For a sign-in resolver: a token from the `issueToken` that the app puts in the context. A resource cannot import its
 * app's types, and this saves it from declaring that member.
 */
export async function issueToken(context: Context, viewerId: string): Promise<string> {
  const { issueToken: issue } = context as { readonly issueToken?: Tokens['issue'] };
  if (typeof issue !== 'function')
    throw new TypeError(
      'issueToken() needs "issueToken: tokens.issue" among what the "context" of the server gives.',
    );
  return issue(viewerId);
}
