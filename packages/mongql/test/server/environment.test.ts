import { expect, test } from 'vitest';
import { readEnvironment } from '../../src/server/environment.js';

const secret = 'x'.repeat(32);

test('with nothing set, it is a local server on port 4000', () => {
  expect(readEnvironment({ PORT: '' }, 'shop')).toMatchObject({
    production: false,
    local: true,
    host: '127.0.0.1',
    port: 4000,
    databaseUri: expect.stringMatching(/\/shop$/),
  });
});

test('a server that other machines can reach is not local', () => {
  const environment = readEnvironment({ HOST: '0.0.0.0', PORT: '80', TOKEN_SECRET: secret }, 'shop');
  expect(environment).toMatchObject({ local: false, host: '0.0.0.0', port: 80, tokenSecret: secret });
});

test.each([
  [{ PORT: 'http' }, /PORT must be a number from 0 to 65535, not "http"/],
  [{ PORT: '65536' }, /PORT must be/],
  [{ PORT: '-1' }, /PORT must be/],
  [{ MONGODB_URI: 'localhost/shop' }, /must start with mongodb/],
  [{ TOKEN_SECRET: secret.slice(1) }, /at least 32 characters/],
  [{ HOST: '0.0.0.0' }, /TOKEN_SECRET must be set when HOST is not loopback/],
  [
    { NODE_ENV: 'production' },
    /MONGODB_URI must be set in production.\nTOKEN_SECRET must be set in production/,
  ],
  [
    { NODE_ENV: 'production', TOKEN_SECRET: readEnvironment({}, 'shop').tokenSecret },
    /TOKEN_SECRET must be set/,
  ],
])('%j is refused', (variables, message) => {
  expect(() => readEnvironment(variables, 'shop')).toThrow(message);
});

test('a server without tokens needs no secret', () => {
  const variables = { NODE_ENV: 'production', MONGODB_URI: 'mongodb://db/shop' };
  expect(readEnvironment(variables, 'shop', false)).toMatchObject({ production: true });
});
