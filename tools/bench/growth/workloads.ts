import { idOf, posts, times, type Stored } from './post.js';

/** A request and its data, as functions of one size. */
export interface Workload {
  readonly name: string;
  /** The smaller of the two sizes. */
  readonly size: number;
  /** For a workload that is past a limit at both sizes: a size just below that limit. */
  readonly servedSize?: number;
  readonly isStandalone?: boolean;
  readonly stored: (size: number) => Stored[];
  readonly source: (size: number) => string;
  readonly variables?: (size: number) => Record<string, unknown>;
  /** How many scalars the right answer holds. */
  readonly scalars: (size: number) => number;
}

const all = (selection: string): string => `{ getMixedPostsWhole { ${selection} } }`;
const first = (selection: string): string =>
  `{ getIdMixedPostsWhole(id: "${idOf(0).toString()}") { ${selection} } }`;
const parents = (selection: string): string =>
  `{ getFilteredMixedPostsWhole(where: { parent: { exists: false } }) { ${selection} } }`;
const aliases = (count: number, field: string): string =>
  times(count, (index) => `a${index}: ${field}`).join(' ');
const groupOf = (index: number): string => `group ${Math.floor(index / 5)}`;

/** `count` posts, and then `each` replies to every one of them. */
function threads(count: number, each: number, paths: Stored = {}): Stored[] {
  return posts(count * (1 + each), (index) =>
    index < count ? {} : { parent: idOf(index % count), ...paths },
  );
}

const REFERENCES: readonly Workload[] = [
  {
    name: 'one list of n references',
    size: 2000,
    stored: (n) => posts(n, (index) => (index === 0 ? { links: times(n, idOf) } : {})),
    source: () => first('links { title }'),
    scalars: (n) => n,
  },
  {
    name: 'n lists of 5 references',
    size: 500,
    stored: (n) => posts(n, (index) => ({ links: times(5, (step) => idOf((index + step) % n)) })),
    source: () => all('links { title }'),
    scalars: (n) => 5 * n,
  },
];

const RELATIONS: readonly Workload[] = [
  {
    name: '3 by tag, n posts that share one',
    size: 300,
    stored: (n) => posts(n, () => ({ topic: 'shared', tags: ['shared'] })),
    source: () => all('onTopic(limit: 3) { title }'),
    scalars: (n) => 3 * n,
  },
  {
    name: '3 by tag, n posts in groups of 5',
    size: 300,
    stored: (n) => posts(n, (index) => ({ topic: groupOf(index), tags: [groupOf(index)] })),
    source: () => all('onTopic(limit: 3) { title }'),
    scalars: (n) => 3 * n,
  },
  {
    name: '3 by a list of tags, n posts that share one',
    size: 300,
    stored: (n) => posts(n, (index) => ({ tags: ['shared', `own ${index}`] })),
    source: () => all('related(limit: 3) { title }'),
    scalars: (n) => 3 * n,
  },
  {
    name: '3 by a list of tags, n posts in groups of 5',
    size: 300,
    stored: (n) => posts(n, (index) => ({ tags: [groupOf(index), `own ${index}`] })),
    source: () => all('related(limit: 3) { title }'),
    scalars: (n) => 3 * n,
  },
  {
    name: 'a filter of n × 900 bytes under n parents',
    size: 100,
    stored: (n) => threads(n, 1),
    source: () => `query ($filter: JSON) ${parents('replies(filter: $filter) { title }')}`,
    variables: (n) => ({
      filter: { title: { $nin: times(9 * n, (index) => String(index).padEnd(97, '.')) } },
    }),
    scalars: (n) => n,
  },
  {
    name: 'skip n under 10 parents',
    size: 200,
    stored: (n) => threads(10, n + 2),
    source: (n) => parents(`replies(skip: ${n}, limit: 2) { title }`),
    scalars: () => 20,
  },
  {
    name: 'skip n documents of 40 kB',
    size: 290,
    stored: (n) => threads(1, n + 2, { body: 'x'.repeat(40_000) }),
    source: (n) => first(`replies(skip: ${n}, limit: 2) { body }`),
    scalars: () => 2,
  },
];

const ALIASES: readonly Workload[] = [
  {
    name: 'n aliases of a field on 100 rows',
    size: 90,
    stored: () => posts(100),
    source: (n) => all(aliases(n, 'title')),
    scalars: (n) => 100 * n,
  },
  {
    name: 'n aliases of a relation on 20 rows',
    size: 50,
    stored: () => threads(20, 2),
    source: (n) => parents(aliases(n, 'replies { title }')),
    scalars: (n) => 40 * n,
  },
  {
    name: 'n aliases of a query of 20 rows',
    size: 50,
    stored: () => posts(20),
    source: (n) => `{ ${aliases(n, 'getMixedPostsWhole { title }')} }`,
    scalars: (n) => 20 * n,
  },
];

const MUTATIONS: readonly Workload[] = [
  {
    name: 'create n',
    size: 100,
    stored: () => posts(1),
    source: () => 'mutation ($datas: [CreatePostInput!]!) { createPosts(datas: $datas) { title } }',
    variables: (n) => ({ datas: times(n, (index) => ({ title: `New ${index}` })) }),
    scalars: (n) => n,
  },
  {
    name: 'update n',
    size: 100,
    stored: (n) => posts(n),
    source: () => 'mutation ($datas: [UpdatePostInput!]!) { updatePosts(datas: $datas) { title } }',
    variables: (n) => ({
      datas: times(n, (index) => ({ id: idOf(index).toString(), title: `New ${index}` })),
    }),
    scalars: (n) => n,
  },
  {
    name: 'delete n',
    size: 100,
    stored: (n) => posts(n),
    source: () => 'mutation ($ids: [ID!]!) { deletePosts(ids: $ids) { title } }',
    variables: (n) => ({ ids: times(n, (index) => idOf(index).toString()) }),
    scalars: (n) => n,
  },
];

const PAST_A_LIMIT: readonly Workload[] = [
  {
    name: 'a post that lists itself n times, two deep',
    size: 400,
    servedSize: 300,
    stored: (n) => posts(1, () => ({ links: times(n, () => idOf(0)) })),
    source: () => first('links { links { id } }'),
    scalars: (n) => n * n,
  },
  {
    name: 'n aliases of a field on 1,200 rows',
    size: 100,
    servedSize: 75,
    stored: () => posts(1200),
    source: (n) => all(aliases(n, 'title')),
    scalars: (n) => 1200 * n,
  },
];

export const WORKLOADS: readonly Workload[] = [
  ...REFERENCES,
  ...RELATIONS,
  ...ALIASES,
  ...MUTATIONS,
  ...MUTATIONS.map((each) => ({ ...each, name: `${each.name}, standalone`, isStandalone: true })),
  ...PAST_A_LIMIT,
];
