import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

// About 16 MB and a fifth of a second for each guess.
const cost = { N: 2 ** 14, r: 8, p: 5 };

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 64, cost, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64');
  return `scrypt:${salt}:${(await derive(password, salt)).toString('base64')}`;
}

export async function matchesHash(password: string, hash: string): Promise<boolean> {
  const [, salt = '', key = ''] = hash.split(':');
  const stored = Buffer.from(key, 'base64');
  const given = await derive(password, salt);
  return stored.length === given.length && timingSafeEqual(stored, given);
}
