import { READABLE } from './magazine.js';

export interface Condition {
  readonly name: string;
  readonly source: string;
  /** The right `totalCount`, among so many posts. */
  readonly matches: (posts: number) => number;
}

export interface Grouping {
  readonly name: string;
  readonly source: string;
  /** Gives the same groups, in the same order and form. */
  readonly pipeline: readonly object[];
}

const page = (root: string, where: string): string =>
  `{ ${root}(where: ${where}) { totalCount nodes { id } } }`;
const NAMED = '{ name: { eq: "author-7" } }';

export const CONDITIONS: readonly Condition[] = [
  { name: "posts by their author's name", source: page('posts', `{ author: ${NAMED} }`), matches: () => 90 },
  {
    name: "posts by their author's city",
    source: page('posts', '{ author: { city: { eq: "city-7" } } }'),
    matches: (posts) => (0.9 * posts) / 20,
  },
  {
    name: "comments by their post's author",
    source: page('comments', `{ post: { author: ${NAMED} } }`),
    matches: () => 90,
  },
  {
    name: 'posts by whom their author follows',
    source: page('posts', `{ author: { follows: { some: ${NAMED} } } }`),
    matches: () => 180,
  },
  {
    name: 'posts by who commented',
    source: page('posts', `{ comments: { some: { author: ${NAMED} } } }`),
    matches: () => 90,
  },
];

const groups = (options: string, key: string): string =>
  `{ postStats { groups(${options}) { key { ${key} } count } } }`;
const countBy = (value: unknown): object => ({ $group: { _id: value, count: { $sum: 1 } } });
const asKey = (key: object): object => ({ $project: { _id: 0, key, count: 1 } });
const [MATCH, IN_KEY_ORDER] = [{ $match: READABLE }, { $sort: { _id: 1 } }];

export const GROUPINGS: readonly Grouping[] = [
  {
    name: 'by a plain field',
    source: groups('by: [{ topic: VALUE }]', 'topic'),
    pipeline: [MATCH, countBy('$topic'), IN_KEY_ORDER, asKey({ topic: '$_id' })],
  },
  {
    name: 'by list items',
    source: groups('by: [{ tags: VALUE }]', 'tags'),
    pipeline: [
      MATCH,
      // A post that repeats a tag counts once, and one with none counts too.
      { $project: { tags: { $setUnion: ['$tags'] } } },
      { $unwind: { path: '$tags', preserveNullAndEmptyArrays: true } },
      countBy('$tags'),
      IN_KEY_ORDER,
      asKey({ tags: '$_id' }),
    ],
  },
  {
    name: 'by month',
    source: groups('by: [{ createdAt: MONTH }]', 'createdAt'),
    pipeline: [
      MATCH,
      countBy({ $dateTrunc: { date: '$createdAt', unit: 'month' } }),
      IN_KEY_ORDER,
      asKey({ createdAt: '$_id' }),
    ],
  },
  {
    name: 'by a reference',
    source: groups('by: [{ author: VALUE }], orderBy: [{ count: DESC }], limit: 20', 'author { name }'),
    pipeline: [
      MATCH,
      countBy('$author'),
      { $sort: { count: -1, _id: 1 } },
      { $limit: 20 },
      { $lookup: { from: 'authors', localField: '_id', foreignField: '_id', as: 'author' } },
      asKey({ author: { name: { $first: '$author.name' } } }),
    ],
  },
];
