import { Client, fetchExchange, type AnyVariables } from '@urql/core';
import { Kind, OperationTypeNode, type DocumentNode, type OperationDefinitionNode } from 'graphql';
import { afterAll, beforeAll, expect, expectTypeOf, it, onTestFinished } from 'vitest';
import { startExample, type Example } from '../../../apps/api/test/example-server.js';
import * as api from '../src/index.js';

const password = 'Quiet-river-7';
let example: Example;
let accounts = 0;

beforeAll(async () => {
  example = await startExample();
});
afterAll(() => example.stop());

function connect(token?: string) {
  const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
  const client = new Client({ url: example.url, exchanges: [fetchExchange], fetchOptions: { headers } });
  return async <Result, Variables extends AnyVariables>(
    document: api.TypedDocumentNode<Result, Variables>,
    variables: NoInfer<Variables>,
  ) => {
    const method = operationOf(document)?.operation === OperationTypeNode.MUTATION ? 'mutation' : 'query';
    const { data, error } = await client[method](document, variables);
    if (error || !data) throw new Error(`${operationOf(document)?.name?.value}: ${error?.message}`);
    return data;
  };
}

function operationOf({ definitions }: DocumentNode): OperationDefinitionNode | undefined {
  return definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION);
}

const isSubscription = (document: DocumentNode) =>
  operationOf(document)?.operation === OperationTypeNode.SUBSCRIPTION;

function newAccount() {
  return { name: `writer${++accounts}`, email: `writer${accounts}@example.com`, password };
}

/** A new author with a published post and a comment on it. */
async function newWriter() {
  const { signUp } = await connect()(api.SignUp_ScalarsOnly, { data: newAccount() });
  const send = connect(signUp.token);
  const newPost = async (title = 'A post') =>
    (await send(api.CreatePost_ObjectsNone, { data: { title, body: 'Words.', status: 'published' } }))
      .createPost;
  const post = await newPost();
  const newComment = async () =>
    (await send(api.CreateComment_ObjectsNone, { data: { body: 'Yes.', post: post.id } })).createComment;
  return { send, author: signUp.author, post, comment: await newComment(), newPost, newComment };
}

it('reads what it wrote, with the types that were generated', async () => {
  const { send, author, newPost } = await newWriter();
  const post = await newPost('The newest');
  expectTypeOf(post.status).toEqualTypeOf<'draft' | 'published'>();
  expect(new Date(post.createdAt!).toISOString()).toBe(post.createdAt);

  const { posts } = await connect()(api.FrontPage, { first: 1 });
  const byline = { __typename: 'MixedAuthorObject', id: author.id, name: author.name };
  expect(posts.edges).toEqual([
    { node: { id: post.id, title: 'The newest', readingMinutes: 1, tags: [], author: byline } },
  ]);
  expect(posts.pageInfo.hasNextPage).toBe(true);

  const own = (await send(api.GetIdSelfPostsWhole_ScalarsOnly, { id: post.id })).getIdSelfPostsWhole;
  expect(own?.author?.__typename === 'SelfAuthorObject' && own.author.email).toBe(author.email);
});

it('runs every query and mutation, and each finds something', async () => {
  const [me, other] = [await newWriter(), await newWriter()];

  /** The variables are told from the operation's name, so a new operation is run without an edit here. */
  const valueOf = async (variable: string, name: string): Promise<unknown> => {
    const isCompact = /^(Author|Comment|Me|Post)/.test(name);
    const resource = /Post/.test(name) ? 'post' : /Comment/.test(name) ? 'comment' : 'author';
    const id = async () => {
      if (name.includes('Delete')) return (await (resource === 'post' ? me.newPost() : me.newComment())).id;
      return (name.includes('Others') ? other : me)[resource].id;
    };
    const created = {
      post: { title: 'New', body: 'Words.' },
      comment: { body: 'New.', post: isCompact ? { id: other.post.id } : other.post.id },
      author: newAccount(),
    }[resource];
    const data = async () =>
      /Update|Upsert/.test(name)
        ? { ...(!isCompact && { id: await id() }), [resource === 'author' ? 'name' : 'body']: 'Edited' }
        : created;
    const values: Record<string, () => unknown> = {
      id,
      ids: async () => [await id()],
      by: async () => (name.includes('Groups') ? [{ author: 'VALUE' }] : { id: await id() }),
      where: async () => (name.includes('Many') ? { id: { eq: await id() } } : undefined),
      atMost: () => 1,
      data: async () => (name.includes('CreateMany') ? [await data()] : data()),
      datas: async () => [await data()],
      pagination: () => ({ limit: 5 }),
      first: () => 5,
      email: () => me.author.email,
      password: () => password,
    };
    return await values[variable]?.();
  };

  const documents = Object.values<DocumentNode>(api).filter(
    (document) => operationOf(document) && !isSubscription(document),
  );
  expect(documents.length).toBeGreaterThan(300);
  for (const document of documents) {
    const { name, variableDefinitions = [] } = operationOf(document)!;
    const variables: Record<string, unknown> = {};
    for (const { variable } of variableDefinitions) {
      variables[variable.name.value] = await valueOf(variable.name.value, name!.value);
    }
    const [result] = Object.values<ReturnType<typeof JSON.parse>>(
      await me.send<object, AnyVariables>(document, variables),
    );
    const found = result?.data ?? result?.edges ?? result?.nodes ?? result?.groups ?? result?.count ?? result;
    expect([found].flat()[0], name!.value).toBeTruthy();
  }
});

it('runs every subscription over server-sent events, with the types that were generated', async () => {
  const { newPost } = await newWriter();
  const client = new Client({ url: example.url, exchanges: [fetchExchange], fetchSubscriptions: true });
  const documents = Object.values<DocumentNode>(api).filter(isSubscription);
  expect(documents).toContain(api.PostChanges_Teaser);
  const received = documents.map((document) => {
    const changes: unknown[] = [];
    const stream = client
      .subscription(document as typeof api.PostChanges_Teaser, {})
      .subscribe(({ data, error }) => {
        expectTypeOf(data?.postChanges.kind).toEqualTypeOf<api.LiveChangeEnum | undefined>();
        changes.push(error ?? data?.postChanges);
      });
    onTestFinished(() => stream.unsubscribe());
    return changes;
  });
  const expectOfEach = (changes: object[]) =>
    expect.poll(() => received, { timeout: 30_000 }).toMatchObject(documents.map(() => changes));

  await expectOfEach([{ kind: 'READY' }]);
  const { id } = await newPost('Live');
  await expectOfEach([{ kind: 'READY' }, { kind: 'ADDED', id, node: { title: 'Live' } }]);
});
