import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startExample } from '../../../apps/api/test/example-server.js';
import { PostUpdate_ObjectsNone, Posts_ScalarsOnly } from '../src/index.js';

it("Apollo Client's cache updates a list after a compact mutation, with no code and no second query", async () => {
  const example = await startExample();
  onTestFinished(async () => void (await example.stop()));
  const { token } = await example.signUp('cached');
  const id = await example.createPost(token, { title: 'Before' });
  await example.createPost(token, { title: 'Untouched' });

  const send = vi.fn(fetch);
  const headers = { authorization: `Bearer ${token}` };
  const link = new HttpLink({ uri: example.url, headers, fetch: send });
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  let titles: unknown;
  const list = client
    .watchQuery({ query: Posts_ScalarsOnly, variables: {} })
    .subscribe(({ data }) => (titles = data?.posts?.nodes?.map((post) => post?.title)));
  onTestFinished(() => list.unsubscribe());
  await expect.poll(() => titles, { timeout: 10_000 }).toEqual(['Before', 'Untouched']);

  const variables = { by: { id }, data: { title: 'After' } };
  await client.mutate({ mutation: PostUpdate_ObjectsNone, variables });
  await expect.poll(() => titles, { timeout: 10_000 }).toEqual(['After', 'Untouched']);
  expect(send).toHaveBeenCalledTimes(2);
});
