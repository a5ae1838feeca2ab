import fc from 'fast-check';
import mongoose from 'mongoose';
import { refTo, resource } from '../support/serve.js';

const RESOURCES = ['user', 'blog-post', 'news'];
const KEYS = [
  'name',
  'id',
  'first name',
  '2fa',
  '__x',
  'or',
  'exists',
  'key',
  'data',
  'user',
  'tags',
  'constructorId',
];

const some = <T extends Record<string, fc.Arbitrary<unknown>>>(members: T) =>
  fc
    .record(
      Object.fromEntries(
        Object.entries(members).map(([key, value]) => [
          key,
          fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value),
        ]),
      ),
    )
    .map((record) => JSON.parse(JSON.stringify(record)));
const on = fc.boolean();
const switches = (names: string[], below: fc.Arbitrary<unknown> = on) =>
  fc.oneof(on, { arbitrary: some(Object.fromEntries(names.map((name) => [name, below]))), weight: 4 });
const VIEWS = ['self', 'others', 'mixed'];
const viewList = fc.subarray(['Self', 'Others', 'Mixed'], { maxLength: 2 });
const attachments = {
  object: switches(VIEWS),
  input: switches(['create', 'update']),
  interface: on,
  enum: on,
  fragment: on,
};
const typeSwitches = { ...attachments, union: on };

const READERS = ['private', 'signedIn', 'anyone'];
const roleList = fc.subarray(['owner', 'admin', 'editor', 'local', 'member']);

const fieldConfig = some({
  readers: fc.oneof(fc.constantFrom(...READERS), roleList, roleList),
  writers: roleList,
  attach: fc.oneof(on, some(attachments)),
  writable: on,
  excludePartitions: viewList,
  deprecated: fc.string({ minLength: 1 }),
  nullable: some({
    object: fc.oneof(fc.tuple(on), some({ self: fc.tuple(on), mixed: fc.tuple(on) })),
    input: fc.tuple(on),
  }),
});
const config = some({
  generate: some({
    ...typeSwitches,
    query: switches(
      ['all', 'filtered', 'paginated', 'id', 'cursor'],
      switches(VIEWS, switches(['whole', 'count'])),
    ),
    mutation: switches(['create', 'update', 'delete'], switches(['single', 'multi'])),
  }),
  generateInterface: on,
  global_excludePartitions: some({ base: viewList, extra: viewList }),
  sort: on,
  owner: fc.constant(false),
  scalars: fc.constant({ Number: 'Int' }),
  excludePartitions: viewList,
});

interface Path {
  readonly kind: string;
  readonly options: Record<string, ReturnType<typeof JSON.parse>>;
  readonly leaf?: object;
  readonly inner?: Record<string, Path>;
  readonly config?: object;
}

const leaf = fc.oneof(
  fc
    .constantFrom('String', 'Number', 'Date', 'Mixed', 'BigInt', 'Decimal128', 'Buffer', 'UUID')
    .map((type) => ({ type })),
  fc
    .array(fc.string({ unit: 'grapheme', maxLength: 3 }), { maxLength: 3 })
    .map((values) => ({ type: 'String', enum: values })),
  fc.constantFrom(...RESOURCES, 'Elsewhere').map((ref) => ({ type: 'ObjectId', ref })),
  fc.constant({ type: 'ObjectId', refPath: 'target' }),
);
const options = some({ required: on, select: on, immutable: on, unique: on, mongql: fieldConfig });

function paths(depth: number): fc.Arbitrary<Record<string, Path>> {
  const value = fc.record({ kind: fc.constantFrom('one', 'one', 'list', 'map'), leaf, options });
  const object = () =>
    fc.record({
      kind: fc.constantFrom('nested', 'subdocument', 'documents', 'recursive', 'variants'),
      inner: paths(depth - 1),
      config: some({ generate: some(typeSwitches), writable: on }),
      options,
    });
  return fc.dictionary(fc.constantFrom(...KEYS), depth === 0 ? value : fc.oneof(value, value, object()), {
    maxKeys: 4,
  });
}

function declare(given: Record<string, Path>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(given).map(([key, path]) => [key, declarePath(path)]));
}

function declarePath({ kind, options: own, leaf: value, inner = {}, config: mongql }: Path): unknown {
  if (value)
    return kind === 'one'
      ? { ...value, ...own }
      : kind === 'list'
        ? { type: [value], ...own }
        : { type: Map, of: value, ...own };
  if (kind === 'nested') return declare(inner);
  const schema: mongoose.Schema = new mongoose.Schema(kind === 'variants' ? {} : declare(inner), {
    _id: kind !== 'documents',
  });
  schema.mongql = mongql;
  if (kind === 'recursive') schema.add({ again: { type: schema, required: true } });
  if (kind === 'variants') schema.discriminator('Special', new mongoose.Schema(declare(inner) as never));
  return { type: kind === 'subdocument' ? schema : [schema], ...own };
}

/** Plain descriptions, so that the same API can be built twice from fresh schemas. */
export const apis = fc.record({
  global: config,
  resources: fc.array(
    fc.record({
      paths: paths(2),
      config,
      variant: fc.option(paths(0), { freq: 2 }),
      readers: fc.option(fc.constantFrom(...READERS), { freq: 2 }),
      stats: fc.option(on, { freq: 2 }),
      /** Paths for the text index, where the schema has them. */
      searched: fc.uniqueArray(fc.constantFrom('$**', 'target', 'target', 'target', ...KEYS), {
        maxLength: 3,
      }),
      onDelete: fc.option(fc.constantFrom('restrict', 'cascade', 'unset'), { freq: 2 }),
    }),
    { minLength: 1, maxLength: RESOURCES.length },
  ),
  /** With it the API has `readers` and roles. */
  access: fc.option(
    fc.record({
      styles: fc.subarray(['classic', 'compact'], { minLength: 1 }),
      stats: fc.constantFrom(true, true, false),
      readers: fc.constantFrom(...READERS),
      roles: fc.dictionary(
        fc.constantFrom('owner', 'admin', 'editor', 'local', 'member'),
        fc.subarray(['create', 'update', 'delete']),
        { minKeys: 1 },
      ),
    }),
    { freq: 3 },
  ),
});
export type Api = typeof apis extends fc.Arbitrary<infer T> ? T : never;

const ROLES: Record<string, object> = {
  owner: {},
  admin: { when: () => true },
  editor: { listedIn: 'editors' },
  local: { where: { target: 'news' } },
  member: { through: 'team', role: 'admin' },
};

/** Takes out what is an error beside the rest, such as a role that the resource lacks. */
function fitted<T>(part: T, roles: string[] | undefined): T {
  const fit = (key: string, value: unknown) => {
    if (key === 'base' && roles) return undefined;
    if (key !== 'readers' && key !== 'writers') return value;
    return roles && (Array.isArray(value) ? value.filter((name) => roles.includes(name)) : value);
  };
  return JSON.parse(JSON.stringify(part, fit));
}

export function optionsOf({ access, ...api }: Api) {
  const roles = Object.entries(access?.roles ?? {}).filter(
    ([name]) => name !== 'member' || access?.roles.admin,
  );
  const global = fitted(api.global, access ? [] : undefined);
  const Schemas = api.resources.map((given, index) => {
    const hasOwner = (given.config.owner ?? global.owner) !== false;
    const names = [
      ...(hasOwner ? ['owner'] : []),
      ...roles.map(([name]) => name).filter((name) => name !== 'owner'),
    ];
    const each = fitted(given, access ? names : undefined);
    const sharing = access && { editors: [refTo('User')], team: refTo('User') };
    const { onDelete } = each;
    const held = refTo(RESOURCES[(index + 1) % api.resources.length]!, { mongql: { onDelete } });
    const dependent = onDelete && { parent: held, parents: [held], notes: [{ about: held }] };
    const schema = resource(
      RESOURCES[index]!,
      { ...declare(each.paths), ...sharing, ...dependent, target: { type: String, enum: RESOURCES } },
      {
        ...each.config,
        ...(each.readers && { readers: each.readers }),
        ...(each.stats !== null && access?.styles.includes('compact') && { stats: each.stats }),
      },
    );
    const searched = each.searched.filter((path) => path === '$**' || schema.path(path));
    if (searched.length > 0) schema.index(Object.fromEntries(searched.map((path) => [path, 'text'])));
    schema.virtual('related', { ref: 'User', localField: '_id', foreignField: 'target' });
    if (each.variant)
      schema.discriminator(`Kind${index}`, new mongoose.Schema(declare(each.variant) as never));
    return schema;
  });
  const declared = Object.fromEntries(roles.map(([name, can]) => [name, { ...ROLES[name], can }]));
  const stats = access?.styles.includes('compact') && access.stats;
  return { ...global, ...(access && { ...access, stats, roles: declared }), Schemas };
}
