export interface GraphqlResponse {
  data?: ReturnType<typeof JSON.parse>;
  errors?: { message: string; extensions?: ReturnType<typeof JSON.parse> }[];
}

export function codesOf(response: GraphqlResponse) {
  return response.errors?.map((error) => error.extensions?.code);
}

export function httpClient(url: string) {
  async function request(query: string, variables?: object, token?: string) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    return (await response.json()) as GraphqlResponse;
  }

  /** The value of the one root field. Any error throws. */
  async function value(query: string, variables?: object, token?: string) {
    const { data, errors } = await request(query, variables, token);
    if (errors) throw new Error(JSON.stringify(errors, null, 2));
    return data[Object.keys(data)[0]!];
  }

  async function signUp(name: string) {
    const data = { name, email: `${name}@example.com`, password: 'Secret123' };
    const { token, author } = await value(
      'mutation ($data: CreateAuthorInput!) { signUp(data: $data) { token author { id } } }',
      { data },
    );
    return { ...data, token: token as string, id: author.id as string };
  }

  async function createPost(token: string, fields: object = {}) {
    const data = { title: 'A title', body: 'A body.', status: 'published', ...fields };
    const post = await value(
      'mutation ($data: CreatePostInput!) { createPost(data: $data) { id } }',
      { data },
      token,
    );
    return post.id as string;
  }

  return { url, request, value, signUp, createPost };
}
