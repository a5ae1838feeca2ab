import { createClient } from 'graphql-ws';
import mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { graphiqlTabs } from '../src/graphiql-tabs.js';
import { startExample, type Example } from './example-server.js';
import { codesOf } from './http-client.js';

let api: Example;
let database: mongoose.Connection;
let inkwell: string;
let editor: string;

beforeAll(async () => {
  api = await startExample({ seed: true });
  database = await mongoose.createConnection(api.databaseUri).asPromise();
  inkwell = /Bearer (\S+)/.exec(api.output())![1]!;
  editor = (await api.value(tab('SignIn').query.replace('inkwell@', 'redpen@'))).token;
});
afterAll(() => Promise.all([api.stop(), database.close()]));

function tabs() {
  return graphiqlTabs(inkwell)!.map(({ query, headers }) => ({
    name: /^(?:query|mutation|subscription) (\w+)/m.exec(query!)![1],
    query: query!,
    token: headers ? JSON.parse(headers).Authorization.replace('Bearer ', '') : undefined,
  }));
}

const tab = (wanted: string) => tabs().find(({ name }) => name === wanted)!;
const run = (name: string, token = tab(name).token) => api.value(tab(name).query, {}, token);

describe('the GraphiQL tabs', () => {
  const huts = 'Three huts in four days';
  const cursors = { title: 'Page with cursors, not offsets' };
  const tags = ['performance', 'baking', 'graphql', 'hiking', 'mongodb'];
  const answers = Object.entries({
    Posts: [cursors, {}, { title: huts, author: { name: 'trailhead' } }, {}],
    BySlug: { title: huts, tags: ['hiking'], likes: 0 },
    Search: { totalCount: 2, edges: [{}, { node: cursors }] },
    // The draft's "mongodb" is not counted.
    Tags: { groups: tags.map((tag) => ({ key: { tags: tag }, count: tag === 'performance' ? 2 : 1 })) },
    SignIn: { author: { email: 'inkwell@example.com' } },
    SignUp: { author: { name: 'newcomer' } },
    MyDrafts: [{ title: 'Notes on schema migrations' }],
    Publish: { title: 'Hello', author: { name: 'inkwell' } },
    Like: { likedPosts: [{ title: huts, likes: 1 }] },
  });

  test('are all tested here', () => {
    const tested = [...answers.map(([name]) => name), 'Live', 'Edit'];
    expect(
      tabs()
        .map(({ name }) => name)
        .sort(),
    ).toEqual(tested.sort());
  });

  test.each(answers)('%s', async (name, answer) => {
    expect(await run(name)).toMatchObject(answer);
  });

  test('Live hears of Publish', async () => {
    const client = createClient({ url: api.url.replace('http', 'ws'), webSocketImpl: WebSocket });
    onTestFinished(() => client.dispose());
    const events = client.iterate({ query: tab('Live').query });
    const next = async () => (await events.next()).value.data.postChanges;
    expect(await next()).toMatchObject({ kind: 'READY' });
    const { id } = await run('Publish');
    expect(await next()).toEqual({
      kind: 'ADDED',
      id,
      node: { title: 'Hello', author: { name: 'inkwell' } },
    });
  });

  test('Edit is for an editor', async () => {
    expect(codesOf(await api.request(tab('Edit').query, {}, inkwell))).toEqual(['NOT_FOUND']);
    expect(await run('Edit', editor)).toEqual({ title: huts, tags: ['hiking', 'featured'] });
  });

  test('Like counts each person once, until they take it back', async () => {
    const { token } = await api.signUp('fan');
    const { likes } = await run('BySlug');
    await Promise.all([run('Like', token), run('Like', token)]);
    expect(await run('BySlug')).toMatchObject({ likes: likes + 1 });
    await api.value(tab('Like').query.replace('add:', 'remove:'), {}, token);
    expect(await run('BySlug')).toMatchObject({ likes });
  });
});

describe('the editor role', () => {
  const draft = '{ post(by: { slug: "migrations" }) { status } }';

  test('reads a draft, and cannot delete it', async () => {
    expect(await api.value(draft, {}, editor)).toEqual({ status: 'draft' });
    const deleted = await api.request(
      'mutation { postDelete(by: { slug: "migrations" }) { id } }',
      {},
      editor,
    );
    expect(codesOf(deleted)).toEqual(['FORBIDDEN']);
  });

  test('is in no input', async () => {
    const { __schema } = (await api.request('{ __schema { types { name inputFields { name } } } }')).data;
    const withRole = (__schema.types as { name: string; inputFields: { name: string }[] | null }[])
      .filter(({ inputFields }) => inputFields?.some(({ name }) => name === 'role'))
      .map(({ name }) => name);
    expect(withRole.filter((name) => !/Where|Order/.test(name))).toEqual([]);
  });

  test('comes and goes with the stored author, under the same token', async () => {
    const { token, name } = await api.signUp('deputy');
    await database.collection('authors').updateOne({ name }, { $set: { role: 'editor' } });
    expect(await api.value(draft, {}, token)).toEqual({ status: 'draft' });
    await database.collection('authors').updateOne({ name }, { $unset: { role: true } });
    expect(await api.value(draft, {}, token)).toBeNull();
  });
});

describe('documents with no slug, role or likes', () => {
  test('are read and written, and gain none of them', async () => {
    const { token, name } = await api.signUp('plain');
    await api.createPost(token, { title: 'Plain' });
    await api.createPost(token, { title: 'Plain' });
    const update = 'mutation { meUpdate(data: { profile: { city: "Oslo" } }) { role posts { slug likes } } }';
    const post = { slug: null, likes: 0 };
    expect(await api.value(update, {}, token)).toEqual({ role: null, posts: [post, post] });

    const author = await database.collection('authors').findOne({ name });
    const stored = { ...author, ...(await database.collection('posts').findOne({ title: 'Plain' })) };
    expect(['slug', 'role', 'likedPosts'].filter((path) => path in stored)).toEqual([]);
  });

  test('do not clash over a slug that is given as null, or cleared', async () => {
    const clear = 'mutation ($id: ID!) { postUpdate(by: { id: $id }, data: { slug: null }) { slug } }';
    for (const slug of [null, null, 'one', 'two']) {
      const id = await api.createPost(inkwell, { slug });
      expect(await api.value(clear, { id }, inkwell)).toEqual({ slug: null });
    }
  });
});
