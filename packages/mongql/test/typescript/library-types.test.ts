import { createJiti } from 'jiti';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compileLibrary } from '../../src/engine/compile.js';
import type { AnySchema } from '../../src/config/options.js';
import { printLibraryTypes } from '../../src/typescript/library-types.js';
import { compactProject } from './compact-project.js';
import { typeSurprises, writeProject } from './type-errors.js';

const SCHEMAS = `
import { model, Schema } from 'mongoose';

const step = new Schema({ label: { type: String, required: true } });
export const postSchema = new Schema(
  {
    title: { type: String, required: true },
    status: { type: String, enum: ['draft', 'in-review', "it's */ \\\\ odd"], required: true },
    due: Date,
    views: BigInt,
    author: { type: Schema.Types.ObjectId, ref: 'Author' },
    place: { city: String },
    steps: [step],
    scores: { type: Map, of: Number },
  },
  { methods: { shout() { return this.title.toUpperCase(); } }, statics: { answer() { return 42; } } },
);

const eventSchema = new Schema({ at: { type: Date, required: true }, user: Schema.Types.ObjectId });
eventSchema.discriminator('Click', new Schema({ url: String }));
export default model('Event', eventSchema);
`;

const TYPEDEFS = `
"Ends a comment: */"
type Stats { total: Int! top(limit: Int = 3): [SelfPostObject!]! next: Stats }
type PostDocument { url: String! }
type Date { day: Int }
scalar Money
union Found = Stats | SelfPostObject
input Pick @oneOf { id: ID, title: String }
extend type SelfPostObject { excerpt(length: Int! = 10): String! }
extend type SelfPostPlaceObject { label: String }
extend type SelfPostStepsObject { loud: String! }
extend type SelfAuthorObject { postCount: Int! }
extend type Query {
  byStatus(status: PostStatusEnum!, since: DateTime): [SelfPostObject!]!
  pick(by: Pick!): PostInterface
  stats: Stats!
  attachment: PostDocument
  writer: AuthorInterface
  price: Money
  found: Found
}
type Subscription { published: SelfPostObject! }`;

const POST_USES = `
import { access } from 'mongql';
import type { CreatePostInput, PostDocument, PostStatusEnum, Query, Resolvers, SelfPostObject } from './post.js';

declare module 'mongql' {
  interface Context { readonly locale: string }
  interface Viewer { readonly role: 'admin' | 'member' }
}

export const right: Resolvers = {
  Query: {
    byStatus: (_, { status, since }, { Post }) => Post.find({ status, due: { $gte: since ?? new Date(0) } }),
    getAllSelfPostsWhole: (_, __, { Post }) => Post.find().lean(),
    getAllMixedPostsWhole: async (_, __, { Post }) => await Post.find().populate('author').lean().exec(),
    getAllSelfPostsCount: (_, __, { Post, user }) => (user?.role === 'admin' ? Post.answer() : 0),
    pick: (_, { by }, { Post }) => (by.id === undefined ? Post.findOne({ title: by.title }) : Post.findById(by.id)),
    getIdSelfPostsWhole: async (_, { id }, context, info) => {
      const post = await access<PostDocument>('Post', context, info).findById('self', id);
      return post;
    },
    stats: () => ({ total: 1 }),
    attachment: () => ({ url: 'a' }),
    writer: (_, __, { Author }) => Author.findOne(),
  },
  SelfPostObject: {
    excerpt: (post, { length }, { locale }) => post.shout().slice(0, length + locale.length),
    id: (post) => post._id,
    status: () => 'in-review',
    due: (post) => post.due,
    steps: (post) => post.steps,
    place: () => ({ city: 'Oslo' }),
  },
  SelfPostPaginationObject: { count: async (page) => (await page.count) + 1 },
  SelfPostPlaceObject: { label: (place) => place.city?.trim() },
  SelfPostStepsObject: { loud: (step) => step.label.toUpperCase() },
  SelfPostScoresEntryObject: { value: ({ key, value }) => value + key.length },
  SelfAuthorObject: { postCount: (author, _, { Post }) => Post.countDocuments({ author: author._id }) },
  Stats: { top: ({ total }, { limit }, { Post }) => Post.find().limit(limit ?? total) },
  Found: { __resolveType: (value) => ('total' in value ? 'Stats' : 'SelfPostObject') },
  Subscription: {
    published: { async *subscribe(_, __, { Post }) { yield { published: new Post() }; } },
  },
};

export const ownParent: Resolvers<{ Stats: { ids: string[] } }> = {
  Query: { stats: () => ({ ids: [] }) },
  Stats: { total: ({ ids }) => ids.length },
};
export const input: CreatePostInput = { title: 'a', status: "it's */ \\\\ odd", due: new Date(), views: 1n };
export const view = (query: Query): SelfPostObject['due'] => query.byStatus[0]?.due ?? null;

export const wrong: Resolvers[] = [
  { Query: { byStatsu: () => [] } }, // wrong
  { SelfPostObjcet: {} }, // wrong
  { Query: { byStatus: () => 'posts' } }, // wrong
  { Query: { byStatus: () => [{ title: 'a' }] } }, // wrong
  { Query: { byStatus: () => [{ _id: 1, title: 1, status: 'draft', steps: [] }] } }, // wrong
  { Query: { byStatus: (_, __, { Post }) => Post.findOne() } }, // wrong
  { Query: { byStatus: (_, __, { Author }) => [new Author()] } }, // wrong
  { Query: { stats: () => null } }, // wrong
  { Query: { stats: async () => ({ total: '1' }) } }, // wrong
  { Query: { writer: () => 'someone' } }, // wrong
  { Query: { getAllSelfPostsCount: (_, { limit }) => limit } }, // wrong
  { Query: { getAllSelfPostsCount: (_, __, { Comment }) => Comment.countDocuments() } }, // wrong
  { SelfPostObject: { excerpt: (post) => post.titel } }, // wrong
  { SelfPostObject: { excerpt: (_, { length }) => length } }, // wrong
  { SelfPostObject: { status: () => 'IN_REVIEW' } }, // wrong
  { SelfPostStepsObject: { loud: (step) => step.title } }, // wrong
  { SelfPostPaginationObject: { count: (page) => page.count + 1 } }, // wrong
  { Found: { __resolveType: () => 'Date' } }, // wrong
  { Subscription: { published: { async *subscribe() { yield { published: 1 }; } } } }, // wrong
];
export const status: PostStatusEnum = 'IN_REVIEW'; // wrong
export const partial: CreatePostInput = { title: 'a' }; // wrong
`;

const EVENT_USES = `
import type { Resolvers } from './event.js';

export const resolvers: Resolvers[] = [
  { Query: { getAllSelfEventsWhole: (_, __, { Event }) => Event.find() } },
  { Query: { getAllSelfEventsWhole: (_, __, { Event }) => Event.find().lean() } },
  { SelfEventClickObject: { url: (click) => click.url ?? click.at.toISOString() } },
  { SelfEventBaseObject: { at: (event) => event.url } }, // wrong
  { Query: { getAllSelfEventsWhole: () => [{ _id: 1, at: 'noon' }] } }, // wrong
];
`;

const CONFIG_USES = `
import { model, Schema, type Model } from 'mongoose';
import type { ResourceDefinition, SchemaConfig, WriteRequest } from 'mongql';
import event, { postSchema } from './schemas.js';

const post = {
  authorize: ({ data, document }) => (data?.title ?? document?.shout() ?? '').length > 0 && data?.status !== 'draft',
} satisfies SchemaConfig<typeof postSchema>;
const ofModel = {
  authorize: ({ data, document }) => data?.at?.getTime() === document?.at.getTime() && !data?.url,
} satisfies SchemaConfig<typeof event>;
const bare = new Schema();
const ofBare = { authorize: ({ data, document }) => data?.a === document?.get('a') } satisfies SchemaConfig<typeof bare>;
const loose: Model<any> = model('Loose', bare);
const ofLoose = { authorize: ({ data, document }) => data?.a === document?.a } satisfies SchemaConfig<typeof loose>;
const untyped = ({ data, document }: WriteRequest) => data?.a === document?.get('a');
const shared = { authorize: untyped } satisfies SchemaConfig<typeof postSchema>;
const annotated: SchemaConfig<typeof postSchema> = post;

// As a library's index.ts has them.
export const definitions: ResourceDefinition[] = [
  { schema: postSchema, config: { ...post } },
  { schema: postSchema, config: { ...annotated } },
  { schema: event, config: { ...ofModel } },
  { schema: bare, config: { ...ofBare } },
  { schema: loose, config: { ...ofLoose } },
  { schema: postSchema, config: { ...shared } },
];
export const wrong: SchemaConfig<typeof postSchema>[] = [
  { authorize: ({ document }) => document?.titel === 'a' }, // wrong
  { authorize: ({ document }) => document.title === 'a' }, // wrong
  { authorize: ({ data }) => data?.status === 'DRAFT' }, // wrong
  { authorize: ({ data }) => data?.title.length === 1 }, // wrong
];
`;

it('types resolvers from a schema or a model, in both styles, so that wrong ones fail at their line', async () => {
  const file = join(writeProject({ 'schemas.ts': SCHEMAS }), 'schemas.ts');
  const sources = await createJiti(import.meta.url, { fsCache: false }).import<Record<string, AnySchema>>(
    file,
  );
  const typesOf = (exportName: string, config: object) =>
    printLibraryTypes(compileLibrary({ schema: sources[exportName]!, config }, {}), {
      schemaImport: { specifier: './schemas.js', exportName },
    });
  const files = {
    'schemas.ts': SCHEMAS,
    'post.ts': typesOf('postSchema', { resource: 'post', TypeDefs: TYPEDEFS }),
    'post-uses.ts': POST_USES,
    'event.ts': typesOf('default', {}),
    'event-uses.ts': EVENT_USES,
    'config-uses.ts': CONFIG_USES,
    // In the same program, since most of the time goes into mongoose's own types.
    ...(await compactProject()),
  };
  const paths = { mongql: [join(import.meta.dirname, '../../src/index.ts')] };
  expect(typeSurprises(files, { types: ['node'], paths })).toEqual([]);
}, 180_000);
