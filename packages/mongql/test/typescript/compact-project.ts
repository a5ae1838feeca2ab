import { createJiti } from 'jiti';
import type { Schema } from 'mongoose';
import { join } from 'node:path';
import type { GlobalConfig, SchemaConfig } from '../../src/config/options.js';
import { compileApi, compileLibrary } from '../../src/engine/compile.js';
import { printClientFiles } from '../../src/typescript/client-files.js';
import { printLibraryTypes } from '../../src/typescript/library-types.js';
import { writeProject } from './type-errors.js';

/** Names that TypeScript, GraphQL or a generated file has a use for. */
const TAKEN = 'Record Promise Map Event Document Error Array Date Buffer URL Query Resolvers ResultOf'.split(
  ' ',
);

const SCHEMAS = `
import { Schema } from 'mongoose';

const user = { type: Schema.Types.ObjectId, ref: 'User', index: true };
export const User = new Schema({ name: String, email: { type: String, unique: true, mongql: { readers: 'private' } } });
export const Post = new Schema({
  title: { type: String, required: true },
  slug: { type: String, unique: true },
  notes: { type: String, required: true, mongql: { readers: ['owner', 'editor'], writers: ['owner'] } },
  document: { url: String },
  model: { size: Number },
  likes: Number,
  tags: [String],
  links: [{ url: String }],
  todoList: { done: Number, left: Number },
  editors: [user],
  user,
});
Post.index({ title: 'text' });
Post.virtual('fans', { ref: 'User', localField: 'editors', foreignField: '_id' });
export const other = new Schema({ at: Date, file: Buffer, tags: [String], user });
`;

const POST: SchemaConfig = {
  stats: true,
  roles: { editor: { listedIn: 'editors', can: ['update'] } },
  TypeDefs: `
    extend type Post { excerpt: String! }
    extend type User { postCount(as: PostAsEnum): Int! }
    extend type Query { topWriter: User! }`,
};

const RESOLVERS = `
import type { Post, PostDocument, PostDocument$, PostModel$, Resolvers } from './Post.js';
import type { Resolvers as OfPromise } from './Promise.js';
import type { Resolvers as OfDate } from './Date.js';

export const right: Resolvers = {
  Query: {
    post: (_, { by }, { Post }) => (by.id ? Post.findById(by.id) : Post.findOne({ slug: by.slug })),
    topWriter: (_, __, { User }) => User.findOne().orFail(),
  },
  Mutation: {
    postCreate: (_, { data }, { Post }) => new Post({ ...data, editors: data.editors?.map((key) => key.id?.trim() ?? key.email) }),
    postUpdate: (_, { by, edit, if: condition }, { Post }) => new Post({ slug: by.slug, title: condition?.title?.eq?.trim(), likes: edit?.likes?.inc.toFixed() }),
    postUpsert: (_, { by, data }, { Post }) => new Post({ slug: by.slug, title: data.title }),
    postDeleteMany: (_, { where, atMost }, { Post }) => (where.user?.name ? Post.find().limit(atMost) : []),
  },
  PostStatsObject: { groups: (stats, { by, timezone }) => (by[0]?.tags === 'VALUE' && timezone?.trim() && stats.groups) || [] },
  PostStatsGroupObject: { count: ({ count, sum, key }) => (key.tags?.trim() ? (sum.likes ?? 0) : count) },
  Post: {
    excerpt: (post) => post.title.trim(),
    fans: (_, { where, orderBy, as }) => (where?.name ?? orderBy?.[0]?.name ?? as?.trim() ? [{}] : []),
  },
  PostDocument: { url: (file) => file.url?.trim() },
  PostConnection: { totalCount: async (page) => (await page.nodes).length },
  User: { postCount: (user, { as }, { Post }) => (as === 'editor' ? Post.countDocuments({ editors: user._id }) : 0) },
};
export const named = (post: Post, stored: PostDocument): [PostDocument$ | null, PostModel$ | null, string] => [post.document, post.model, stored.notes];
export const ofPromise: OfPromise = { Query: { promise: async (_, __, context) => await context.Promise.findOne() } };
export const ofDate: OfDate = { DateObject: { at: () => new Date() } };

export const wrong: Resolvers[] = [
  { Query: { post: (_, { by }) => by.title } }, // wrong
  { Query: { topWriter: () => 'someone' } }, // wrong
  { Post: { excerpt: (post) => post.titel } }, // wrong
  { User: { postCount: (_, { as }) => (as === 'admin' ? 1 : 0) } }, // wrong
  { SelfPostObject: {} }, // wrong
  { Query: { postStats: () => ({ count: 'many' }) } }, // wrong
  { PostStatsGroupObject: { count: ({ sum }) => sum.title } }, // wrong
  { Mutation: { postUpdate: (_, { edit }) => edit?.title } }, // wrong
];
export const notes = (post: Post): string => post.notes; // wrong
`;

const CLIENT = `
import * as api from './client/index.js';
import type { ResultOf, VariablesOf } from './client/index.js';

declare const post: ResultOf<typeof api.Posts_ScalarsOnly>['posts']['nodes'][number];
type Update = VariablesOf<typeof api.PostUpdate_RefsNone>;
const is = <Type>(value: Type) => value;

is<string>(post.title);
is<string | null | undefined>(post.user?.email);
is<Update>({ by: { slug: 'a' }, data: { editors: [{ id: '1' }, { email: 'a@example.com' }] } });
is<VariablesOf<typeof api.Posts_RefsNone>>({ as: 'editor', where: { title: { eq: 'a' } } });
is<ResultOf<typeof api.Promise_RefsNone>>({ promise: null });
is<VariablesOf<typeof api.Posts_RefsNone>>({ search: 'tea', where: { user: { name: { eq: 'a' } }, fans: { some: { name: { eq: 'b' } } } } });
is<VariablesOf<typeof api.PostUpsert_RefsNone>>({ by: { slug: 'a' }, data: { title: 'a' } });
is<VariablesOf<typeof api.PostUpdateMany_RefsNone>>({ where: { slug: { eq: 'a' } }, atMost: 1, edit: { likes: { inc: 1 } } });

const by = { slug: 'a' };
is<Update>({ by, if: { likes: { gte: 1 } }, edit: { tags: { add: ['a'] }, editors: { remove: [{ id: '1' }] }, links: { update: [{ id: '1' }] } } });
is<Update>({ by, edit: { todoList: { done: { inc: 1 }, left: { inc: -1 } } } });

declare const totals: ResultOf<typeof api.PostStats_RefsNone>['postStats'];
declare const group: ResultOf<typeof api.PostStats_Groups>['postStats']['groups'][number];
is<[number, number | null, string | null]>([totals.count, totals.sum.likes, totals.max.title]);
is<[number, string | null, number | null, string | null | undefined]>([group.count, group.key.tags, group.key.todoList.done, group.key.user?.name]);
is<VariablesOf<typeof api.PostStats_Groups>>({ search: 'tea', by: [{ tags: 'VALUE' }], orderBy: [{ sum: { likes: 'DESC' } }] });

is<Update>({ by, edit: { tags: {} } }); // wrong
is<Update>({ by, edit: { tags: { add: ['a'], remove: ['b'] } } }); // wrong
is<Update>({ by, edit: { links: { add: null } } }); // wrong
is<Update>({ by, edit: { editors: { add: ['1'] } } }); // wrong
is<Update>({ by, edit: { title: { inc: 1 } } }); // wrong
is<VariablesOf<typeof api.PostDeleteMany_RefsNone>>({ where: { slug: { eq: 'a' } } }); // wrong
is<VariablesOf<typeof api.Posts_RefsNone>>({ where: { user: { eq: '1' } } }); // wrong
is<VariablesOf<typeof api.Users_RefsNone>>({ search: 'tea' }); // wrong
is<VariablesOf<typeof api.PostStats_Groups>>({ by: [{ tags: 'MONTH' }] }); // wrong
is<number>(totals.sum.likes); // wrong
is<unknown>(totals.max.notes); // wrong
is<string>(post.notes); // wrong
is<Update>({ by: {}, data: {} }); // wrong
is<Update>({ by: { id: '1', slug: 'a' }, data: {} }); // wrong
is<Update>({ by: { id: '1' }, data: { editors: ['1'] } }); // wrong
is<VariablesOf<typeof api.Posts_RefsNone>>({ as: 'admin' }); // wrong
`;

// Each library is compiled alone, so each that needs it repeats this.
const VIEWER = `declare module 'mongql' { interface Viewer { readonly role: 'admin' | 'member' } }`;

const GLOBAL_CONFIG = `
import { Mongql, type GlobalConfig } from 'mongql';
${VIEWER}
const config = {
  readers: 'anyone',
  styles: ['classic', 'compact'],
  roles: { admin: { when: ({ user }) => user.role === 'admin', can: ['create', 'update', 'delete'] } },
} satisfies GlobalConfig;
export const mongql = new Mongql({ ...config, Schemas: [] });

export const wrong: GlobalConfig[] = [
  { styles: ['short'] }, // wrong
  { readers: ['admin'] }, // wrong
];
`;

const SCHEMA_CONFIG = `
import { Schema } from 'mongoose';
import type { SchemaConfig } from 'mongql';
${VIEWER}
export default {
  roles: {
    owner: { can: ['delete'] },
    support: { when: async ({ user }) => user.role === 'member', where: ({ user }) => ({ desk: user.id }) },
    member: { through: 'team', role: ['owner', 'member'], can: ['create'] },
  },
  fields: { notes: { readers: ['owner', 'support'], writers: ['owner'] }, email: { readers: 'private' }, team: { onDelete: 'cascade' } },
  stats: true,
} satisfies SchemaConfig;
export const schema = new Schema({ notes: { type: String, mongql: { readers: ['owner'], writers: [] } } });

export const wrong: SchemaConfig[] = [
  { styles: ['compact'] }, // wrong
  { fields: { user: { onDelete: 'delete' } } }, // wrong
  { roles: { admin: { when: ({ user }) => user.role } } }, // wrong
  { roles: { admin: { when: ({ user }) => user.role === 'amdin' } } }, // wrong
  { roles: { editor: { listedIn: 'editors', can: ['read'] } } }, // wrong
  { roles: { editor: { listed: 'editors' } } }, // wrong
  { roles: { owner: { listedIn: 'editors' } } }, // wrong
  { fields: { notes: { readers: 'owner' } } }, // wrong
  { fields: { notes: { writers: 'owner' } } }, // wrong
];
`;

/** The libraries and the client of a compact API, with right and wrong uses of them and of the options for roles. */
export async function compactProject() {
  const file = join(writeProject({ 'schemas.ts': SCHEMAS }), 'schemas.ts');
  const jiti = createJiti(import.meta.url, { fsCache: false });
  const schemas = await jiti.import<Record<string, Schema>>(file);
  const global: GlobalConfig = { readers: 'anyone', styles: ['compact'] };
  const definitions = ['User', 'Post', ...TAKEN].map((resource) => {
    const exportName = TAKEN.includes(resource) ? 'other' : resource;
    return {
      exportName,
      schema: schemas[exportName]!.clone(),
      config: { resource, ...(resource === 'Post' && POST) },
    };
  });
  const libraries = definitions.map(({ exportName, schema, config }) => {
    const styles = config.resource === 'Promise' ? (['classic', 'compact'] as const) : global.styles!;
    const compilation = compileLibrary({ schema, config }, { ...global, styles });
    const schemaImport = { specifier: './schemas.js', exportName };
    return [`${config.resource}.ts`, printLibraryTypes(compilation, { schemaImport })];
  });
  const Schemas = definitions.map(({ schema, config }) => ({ schema, config }));
  const client = [...printClientFiles(compileApi({ ...global, Schemas }), [])];
  const files = {
    ...Object.fromEntries([...libraries, ...client.map(([name, text]) => [`client/${name}`, text])]),
    'schemas.ts': SCHEMAS,
    'post-resolvers.ts': RESOLVERS,
    'page.ts': CLIENT,
    'global-config.ts': GLOBAL_CONFIG,
    'schema-config.ts': SCHEMA_CONFIG,
  };
  return Object.fromEntries(Object.entries<string>(files).map(([name, text]) => [`compact/${name}`, text]));
}
