import { PAGE_SIZE, authorOf, idOf } from './blog.js';

/** Each API's own way to ask for the same thing. */
export type Dialect = 'classic' | 'compact' | 'peer' | 'floor';

export interface Workload {
  readonly sources: Readonly<Record<Dialect, string>>;
  /** The variables of request `n`, which is about one post and comes from its author. */
  readonly variables: (post: number, n: number, dialect: Dialect) => Record<string, unknown>;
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

/** The first post of request `n`'s page. An id says so, since the compact style has no `skip`. */
export function pageStartOf(n: number): number {
  return (n % PAGES) * PAGE_SIZE;
}

function pageOf(selection: (id: string) => string): Workload {
  const where = 'where: { id: { gte: $from } }';
  return {
    sources: {
      classic: `query($from: ID!) {
        getPaginatedMixedPostsWhole(${where}, pagination: { limit: ${PAGE_SIZE} }) { data { ${selection('id')} } }
      }`,
      compact: `query($from: ID!) { posts(${where}, first: ${PAGE_SIZE}) { nodes { ${selection('id')} } } }`,
      peer: `query($from: MongoID!) {
        posts(filter: { _operators: { _id: { gte: $from } } }, limit: ${PAGE_SIZE}, sort: _ID_ASC) {
          ${selection('id: _id')}
        }
      }`,
      floor: `query($from: ID!) { posts(from: $from, limit: ${PAGE_SIZE}) { ${selection('id')} } }`,
    },
    variables: (_post, n) => ({ from: idOf('post', pageStartOf(n)) }),
  };
}

function equalTo(id: string, dialect: Dialect): unknown {
  if (dialect === 'compact') return { id: { eq: id } };
  return dialect === 'classic' ? { eq: id } : id;
}

export const WORKLOADS = {
  'by id': {
    sources: {
      classic: `query($id: ID!) { getIdMixedPostsWhole(id: $id) { id ${POST} } }`,
      compact: `query($id: ID!) { post(by: { id: $id }) { id ${POST} } }`,
      peer: `query($id: MongoID!) { post(_id: $id) { id: _id ${POST} } }`,
      floor: `query($id: ID!) { post(id: $id) { id ${POST} } }`,
    },
    variables: (post) => ({ id: idOf('post', post) }),
  },
  page: pageOf((id) => `${id} ${POST}`),
  nested: pageOf((id) => `${id} title author { ${id} name } comments { ${id} body }`),
  count: {
    sources: {
      classic: 'query($where: MixedPostWhereInput) { getFilteredMixedPostsCount(where: $where) }',
      compact: 'query($where: PostWhereInput) { posts(where: $where) { totalCount } }',
      peer: 'query($where: FilterCountPostInput) { count(filter: $where) }',
      floor: 'query($where: PostWhere!) { count(where: $where) }',
    },
    variables: (post, _n, dialect) => ({ where: { author: equalTo(authorOf(post), dialect) } }),
  },
  create: {
    sources: {
      classic: `mutation($title: String!) { createPost(data: { ${NEW_POST} }) { ${WRITTEN} } }`,
      compact: `mutation($title: String!) { postCreate(data: { ${NEW_POST} }) { ${WRITTEN} } }`,
      peer: `mutation($title: String!) { create(record: { ${NEW_POST} }) { record { ${WRITTEN} } } }`,
      floor: `mutation($title: String!) { create(data: { ${NEW_POST} }) { ${WRITTEN} } }`,
    },
    variables: (_post, n) => ({ title: titleOf(n) }),
    writes: true,
  },
  update: {
    sources: {
      classic: `mutation($id: ID!, $title: String!) { updatePost(data: { id: $id, title: $title }) { ${WRITTEN} } }`,
      compact: `mutation($id: ID!, $title: String!) {
        postUpdate(by: { id: $id }, data: { title: $title }) { ${WRITTEN} }
      }`,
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
