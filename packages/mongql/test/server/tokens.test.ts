import { expect, test } from 'vitest';
import { createTokens, issueToken } from '../../src/server/index.js';
import { readFixture } from '../release/read-fixture.js';

const released = JSON.parse(readFixture('tokens.json'));
const tokens = await createTokens(released.secret);

test('a released token gives its viewer, and when that ends', async () => {
  const id = '6b296086bf219faea453289a';
  expect(await tokens.viewerOf(released.tokens.ann)).toEqual({ id, expiresAt: new Date(7_258_723_200_000) });
  expect(await tokens.verify(released.tokens.ann)).toBe(id);
});

test('a new token lasts seven days', async () => {
  const viewer = await tokens.viewerOf(await tokens.issue('ann'));
  expect(viewer?.id).toBe('ann');
  expect((Number(viewer?.expiresAt) - Date.now()) / 86_400_000).toBeCloseTo(7);
});

test("a resolver gets a token from its context, or is told what the app's context lacks", async () => {
  const context = { user: null, issueToken: tokens.issue };
  expect(await tokens.verify(await issueToken(context, 'ann'))).toBe('ann');
  await expect(issueToken({ user: null }, 'ann')).rejects.toThrow('needs "issueToken: tokens.issue"');
});

test("an expired, damaged or unsigned token, or another server's, gives no one", async () => {
  const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${released.tokens.ann.split('.')[1]}.`;
  const foreign = await (await createTokens('x'.repeat(32))).issue('ann');
  for (const token of [released.tokens.expired, '', 'a.b.c', unsigned, foreign])
    expect(await tokens.viewerOf(token)).toBeUndefined();
});

test.each([undefined, '', 'x'.repeat(31)])('the secret %j is refused', async (secret) => {
  await expect(createTokens(secret!)).rejects.toThrow('at least 32 characters');
});
