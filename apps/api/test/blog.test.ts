import { SignJWT } from 'jose';
import mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startExample, type Example } from './example-server.js';
import { codesOf } from './http-client.js';

const secret = 'a secret that only this test file knows';
let api: Example;
let first: Awaited<ReturnType<Example['signUp']>>;
let second: typeof first;

beforeAll(async () => {
  api = await startExample({ env: { TOKEN_SECRET: secret } });
  [first, second] = await Promise.all([api.signUp('first'), api.signUp('second')]);
});
afterAll(() => api.stop());

const signUp = 'mutation ($data: CreateAuthorInput!) { signUp(data: $data) { token } }';
const signIn =
  'mutation ($email: String!, $password: String!) { signIn(email: $email, password: $password) { token author { email } } }';
const myself = '{ getSelfAuthorsWhole { id email } }';

describe('accounts', () => {
  test('sign-in gives a token for the same author, in any case of the address', async () => {
    const session = await api.value(signIn, { email: 'FIRST@example.com', password: first.password });
    expect(session.author).toEqual({ email: first.email });
    expect(await api.value(myself, {}, session.token)).toEqual([{ id: first.id, email: first.email }]);
  });

  test('a wrong password and an unknown address get the same answer', async () => {
    const wrong = await api.request(signIn, { email: first.email, password: 'Wrong123' });
    expect(codesOf(wrong)).toEqual(['UNAUTHENTICATED']);
    expect(await api.request(signIn, { email: 'nobody@example.com', password: first.password })).toEqual(
      wrong,
    );
  });

  test('an address signs up once', async () => {
    const again = await api.request(signUp, {
      data: { name: 'x', email: 'First@example.com', password: 'Other123' },
    });
    expect(again.errors).toMatchObject([{ extensions: { code: 'CONFLICT', fields: [{ path: 'email' }] } }]);
  });

  test.each([
    [{ password: 'weak' }, /digit/],
    [{ email: 'no address' }, /email address/],
    [{ name: ' ' }, /name/],
  ])('sign-up with %j says what is wrong', async (fault, message) => {
    const data = { name: 'third', email: 'third@example.com', password: 'Secret123', ...fault };
    expect((await api.request(signUp, { data })).errors?.[0]?.message).toMatch(message);
  });

  test('passwords are stored salted and hashed, and cannot be selected', async () => {
    const connection = await mongoose.createConnection(api.databaseUri).asPromise();
    const stored = await connection
      .collection('authors')
      .distinct('password', { name: { $in: ['first', 'second'] } });
    await connection.close();
    expect(stored).toEqual([expect.stringMatching(/^scrypt:/), expect.stringMatching(/^scrypt:/)]);
    const selected = await api.request('{ getSelfAuthorsWhole { password } }', {}, first.token);
    expect(codesOf(selected)).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  });

  test('a new password replaces the old one, and other updates keep it', async () => {
    const { id, email, password, token } = await api.signUp('changer');
    const update =
      'mutation ($data: UpdateAuthorInput!) { updateAuthor(data: $data) { profile { bio city } } }';
    await api.value(update, { data: { id, password: 'Newer456', profile: { bio: 'Hello' } } }, token);
    const updated = await api.value(update, { data: { id, profile: { city: 'Oslo' } } }, token);
    expect(updated).toEqual({ profile: { bio: 'Hello', city: 'Oslo' } });
    expect(codesOf(await api.request(signIn, { email, password }))).toEqual(['UNAUTHENTICATED']);
    expect(await api.value(signIn, { email, password: 'Newer456' })).toHaveProperty('token');
  });

  test('only a current token signed with the secret makes a viewer', async () => {
    const token = (key: string, expiry: string) =>
      new SignJWT({ sub: first.id })
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime(expiry)
        .sign(Buffer.from(key));
    expect(await api.value(myself, {}, await token(secret, '1 hour'))).toHaveLength(1);
    for (const bad of [
      undefined,
      'nonsense',
      await token(secret, '1 hour ago'),
      await token(`${secret}!`, '1 hour'),
    ]) {
      expect(codesOf(await api.request(myself, {}, bad))).toEqual(['UNAUTHENTICATED']);
    }
  });
});

describe('posts', () => {
  const own = 'query ($id: ID!) { getIdSelfPostsWhole(id: $id) { title readingMinutes author { id } } }';

  test('an author reads their post back, and no one else can change it', async () => {
    const id = await api.createPost(first.token, { title: 'Mine', body: 'word '.repeat(300).trim() });
    for (const change of ['updatePost(data: { id: $id, title: "Taken" })', 'deletePost(id: $id)']) {
      const mutation = `mutation ($id: ID!) { ${change} { id } }`;
      expect(codesOf(await api.request(mutation, { id }, second.token))).toEqual(['NOT_FOUND']);
      expect(codesOf(await api.request(mutation, { id }))).toEqual(['UNAUTHENTICATED']);
    }
    expect(await api.value(own, { id }, first.token)).toEqual({
      title: 'Mine',
      readingMinutes: 2,
      author: { id: first.id },
    });
  });

  test("a post's author shows an email to that author alone", async () => {
    const id = await api.createPost(first.token);
    const query =
      'query ($id: ID!) { getIdMixedPostsWhole(id: $id) { author { name ... on SelfAuthorObject { email } } } }';
    expect(await api.value(query, { id }, first.token)).toEqual({
      author: { name: 'first', email: first.email },
    });
    expect(await api.value(query, { id }, second.token)).toEqual({ author: { name: 'first' } });
    expect(await api.value(query, { id })).toEqual({ author: { name: 'first' } });
    const direct = await api.request('{ getOthersAuthorsWhole { email } }', {}, second.token);
    expect(codesOf(direct)).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  });

  test("a draft is in no one else's lists or references", async () => {
    const writer = await api.signUp('drafter');
    const draft = await api.createPost(writer.token, { title: 'Unfinished', status: undefined });
    const pin = 'mutation ($data: UpdateAuthorInput!) { updateAuthor(data: $data) { pinnedPost { title } } }';
    const pinned = await api.value(pin, { data: { id: writer.id, pinnedPost: draft } }, writer.token);
    expect(pinned).toEqual({ pinnedPost: { title: 'Unfinished' } });

    const everywhere = `{
      getMixedPostsWhole { title }
      getOthersPostsWhole { title }
      getMixedAuthorsWhole { name pinnedPost { title } posts { title } }
    }`;
    const { data } = await api.request(everywhere, {}, second.token);
    expect(data.getMixedAuthorsWhole).toContainEqual({ name: 'drafter', pinnedPost: null, posts: [] });
    expect(JSON.stringify(data)).not.toContain('Unfinished');
  });

  test('a query of its own puts the newest first', async () => {
    const older = await api.createPost(first.token);
    const newer = await api.createPost(second.token);
    const posts = await api.value('{ getMixedPostsWhole { id } }');
    expect(posts.slice(0, 2)).toEqual([{ id: newer }, { id: older }]);
  });

  test('the compact style serves the same posts under the same rules', async () => {
    const { token, email } = await api.signUp('compact');
    const create = 'mutation { postCreate(data: { title: "Soon", body: "Not yet." }) { id } }';
    const { id } = await api.value(create, {}, token);
    const query = 'query ($id: ID!) { post(by: { id: $id }) { author { email } } }';
    expect(await api.value(query, { id }, token)).toEqual({ author: { email } });
    expect(await api.value(query, { id }, second.token)).toBeNull();

    const publish = 'mutation ($id: ID!) { updatePost(data: { id: $id, status: published }) { id } }';
    await api.value(publish, { id }, token);
    expect(await api.value(query, { id }, second.token)).toEqual({ author: { email: null } });
  });

  test('comments show under their post, and go with it', async () => {
    const id = await api.createPost(first.token);
    await api.value(
      'mutation ($id: ID!) { createComment(data: { post: $id, body: "Nice" }) { id } }',
      { id },
      second.token,
    );
    const comments =
      'query ($id: ID!) { getIdMixedPostsWhole(id: $id) { comments { body author { name } } } }';
    expect(await api.value(comments, { id })).toEqual({
      comments: [{ body: 'Nice', author: { name: 'second' } }],
    });
    await api.value('mutation ($id: ID!) { deletePost(id: $id) { id } }', { id }, first.token);
    expect(await api.value('{ getSelfCommentsCount }', {}, second.token)).toBe(0);
  });
});
