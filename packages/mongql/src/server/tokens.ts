import { requirePeers } from './peers.js';
import { StartError } from './start-error.js';

export interface TokenViewer {
  readonly id: string;
  /** The viewer's subscriptions end then. */
  readonly expiresAt?: Date;
}

export interface Tokens {
  readonly issue: (viewerId: string) => Promise<string>;
  /** For `context.user`. There is none for a token that is damaged, expired or another server's. */
  readonly viewerOf: (token: string) => Promise<TokenViewer | undefined>;
  /** That viewer's id alone. */
  readonly verify: (token: string) => Promise<string | undefined>;
}

export const minSecretLength = 32;
const algorithm = 'HS256';
const lifetime = '7 days';

/** Signed tokens hold no state, so every server with the same secret accepts them. */
export async function createTokens(secret: string): Promise<Tokens> {
  if (typeof secret !== 'string' || secret.length < minSecretLength)
    throw new StartError(
      `createTokens needs a secret of at least ${minSecretLength} characters. Make one with: openssl rand -hex 32`,
    );
  await requirePeers(['jose']);
  const { errors, jwtVerify, SignJWT } = await import('jose');
  const hmac = { name: 'HMAC', hash: 'SHA-256' };
  const key = await crypto.subtle.importKey('raw', Buffer.from(secret), hmac, false, ['sign', 'verify']);

  async function viewerOf(token: string): Promise<TokenViewer | undefined> {
    try {
      const { sub: id, exp } = (await jwtVerify(token, key, { algorithms: [algorithm] })).payload;
      if (!id) return undefined;
      return exp === undefined ? { id } : { id, expiresAt: new Date(exp * 1000) };
    } catch (error) {
      if (error instanceof errors.JOSEError) return undefined;
      throw error;
    }
  }

  return {
    issue: (viewerId) =>
      new SignJWT()
        .setProtectedHeader({ alg: algorithm })
        .setSubject(viewerId)
        .setExpirationTime(lifetime)
        .sign(key),
    viewerOf,
    verify: async (token) => (await viewerOf(token))?.id,
  };
}
