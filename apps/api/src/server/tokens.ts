import { errors, jwtVerify, SignJWT } from 'jose';

export interface Tokens {
  readonly issue: (viewerId: string) => Promise<string>;
  /** The viewer's id, or nothing for a token that is damaged, expired or another server's. */
  readonly verify: (token: string) => Promise<string | undefined>;
}

const algorithm = 'HS256';
const lifetime = '7 days';

/** Signed tokens hold no state, so every server with the same secret accepts them. */
export async function createTokens(secret: string): Promise<Tokens> {
  const hmac = { name: 'HMAC', hash: 'SHA-256' };
  const key = await crypto.subtle.importKey('raw', Buffer.from(secret), hmac, false, ['sign', 'verify']);
  return {
    issue: (viewerId) =>
      new SignJWT()
        .setProtectedHeader({ alg: algorithm })
        .setSubject(viewerId)
        .setExpirationTime(lifetime)
        .sign(key),
    async verify(token): Promise<string | undefined> {
      try {
        return (await jwtVerify(token, key, { algorithms: [algorithm] })).payload.sub;
      } catch (error) {
        if (error instanceof errors.JOSEError) return undefined;
        throw error;
      }
    },
  };
}
