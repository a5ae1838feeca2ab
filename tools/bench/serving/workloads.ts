import { PAGE_SIZE, authorOf, idOf } from './blog.js';

/** Each API's own way to ask for the same thing. */
export type Dialect = 'mongql' | 'peer' | 'floor';

export interface Workload {
  readonly sources: Readonly<Record<Dialect, string>>;
  /** The variables of request `n`, which is about one post and comes from its author. */
  readonly variables: (post: number, n: number) => Record<string, unknown>;
  readonly writes?: true;
}

const PAGES = 10;
const POST = 'title body status tags createdAt';
const WRITTEN = 'title body status tags';
const NEW_POST = 'title: $title, body: "Short.", tags: ["news"]';

/** No two requests write the same title: mongoose would skip an update that changes nothing. */
export function titleOf(n: number): string {
  return `Title ${n}`;
}

/** Spreads requests over the collection: the step is a prime, so they reach every post. */
export function postOf(n: number, posts: number): number {
  return (n * 7919) % posts;
}

function pageOf(selection: (id: string) => string): Workload {
  return {
    sources: {
      mongql: `query($page: Int!) {
        getPaginatedMixedPostsWhole(pagination: { page: $page, limit: ${PAGE_SIZE} }) { data { ${selection('id')} } }
      }`,
      peer: `query($skip: Int!) { posts(skip: $skip, limit: ${PAGE_SIZE}, sort: _ID_ASC) { ${selection('id: _id')} } }`,
      floor: `query($skip: Int!) { posts(skip: $skip, limit: ${PAGE_SIZE}) { ${selection('id')} } }`,
    },
    variables: (_post, n) => ({ page: (n % PAGES) + 1, skip: (n % PAGES) * PAGE_SIZE }),
  };
}

export const WORKLOADS = {
  'by id': {
    sources: {
      mongql: `query($id: ID!) { getIdMixedPostsWhole(id: $id) { id ${POST} } }`,
      peer: `query($id: MongoID!) { post(_id: $id) { id: _id ${POST} } }`,
      floor: `query($id: ID!) { post(id: $id) { id ${POST} } }`,
    },
    variables: (post) => ({ id: idOf('post', post) }),
  },
  page: pageOf((id) => `${id} ${POST}`),
  nested: pageOf((id) => `${id} title author { ${id} name } comments { ${id} body }`),
  count: {
    sources: {
      mongql: 'query($author: ID!) { getFilteredMixedPostsCount(where: { author: { eq: $author } }) }',
      peer: 'query($author: MongoID!) { count(filter: { author: $author }) }',
      floor: 'query($author: ID!) { count(author: $author) }',
    },
    variables: (post) => ({ author: authorOf(post) }),
  },
  create: {
    sources: {
      mongql: `mutation($title: String!) { createPost(data: { ${NEW_POST} }) { ${WRITTEN} } }`,
      peer: `mutation($title: String!) { create(record: { ${NEW_POST} }) { record { ${WRITTEN} } } }`,
      floor: `mutation($title: String!) { create(data: { ${NEW_POST} }) { ${WRITTEN} } }`,
    },
    variables: (_post, n) => ({ title: titleOf(n) }),
    writes: true,
  },
  update: {
    sources: {
      mongql: `mutation($id: ID!, $title: String!) { updatePost(data: { id: $id, title: $title }) { ${WRITTEN} } }`,
      peer: `mutation($id: MongoID!, $title: String!) {
        update(_id: $id, record: { title: $title }) { record { ${WRITTEN} } }
      }`,
      floor: `mutation($id: ID!, $title: String!) { update(id: $id, data: { title: $title }) { ${WRITTEN} } }`,
    },
    variables: (post, n) => ({ id: idOf('post', post), title: titleOf(n) }),
    writes: true,
  },
} as const satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;
