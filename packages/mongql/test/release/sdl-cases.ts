import mongoose from 'mongoose';
import type { MongqlOptions, SchemaConfig } from '../../src/index.js';

const { Schema } = mongoose;
const { Types } = Schema;

function resource(name: string, paths: object, config: SchemaConfig = {}, options: object = {}) {
  const schema: mongoose.Schema = new Schema(paths, options);
  schema.mongql = { resource: name, ...config };
  return schema;
}

const ref = (target: string, more: object = {}) => ({ type: Types.ObjectId, ref: target, ...more });
const field = (type: unknown, mongql: object, more: object = {}) => ({ type, mongql, ...more });
const owned = { user: ref('User') };
const user = (config: SchemaConfig = {}) => resource('user', { name: String }, config);

// Most of an SDL is its root fields and their types, so a case that is about something else keeps few.
const byId = {
  query: { all: false, filtered: false, paginated: false, cursor: false, nameAndId: false },
  mutation: { multi: false, delete: false },
};
const withWhere = { ...byId, query: { ...byId.query, filtered: { self: { whole: true }, count: false } } };

/** What the release was given for each file of `fixtures/sdl`. A case is never edited. */
export const SDL_CASES: Record<string, () => MongqlOptions> = {
  defaults: () => ({
    Schemas: [
      resource(
        'user',
        {
          name: { type: String, required: true },
          role: { type: String, enum: ['admin', 'member'], default: 'member' },
          address: { city: String },
        },
        {},
        { timestamps: true },
      ),
    ],
  }),

  'schema-types': () => {
    class Colour extends mongoose.SchemaType {
      constructor(key: string, options: mongoose.AnyObject) {
        super(key, options, 'Colour');
      }
      override cast = (value: unknown) => value;
    }
    const paths = {
      text: String,
      number: Number,
      double: Types.Double,
      int32: Types.Int32,
      boolean: Boolean,
      date: Date,
      objectId: Types.ObjectId,
      uuid: Types.UUID,
      bigInt: BigInt,
      decimal: Types.Decimal128,
      buffer: Buffer,
      mixed: Types.Mixed,
      empty: {},
      union: { type: Types.Union, of: [String, Number] },
      untypedList: [],
      list: [String],
      grid: [[Number]],
      optionalList: { type: [Date], default: undefined },
      requiredItems: [{ type: String, required: true }],
      required: { type: String, required: true },
      requiredWithDefault: { type: Number, required: true, default: 0 },
      requiredSometimes: { type: String, required: () => false },
      immutable: { type: String, immutable: true },
      unselected: { type: String, select: false },
      state: { type: String, enum: ['draft', 'in-review', '2nd', 'true', 'på'] },
      states: [{ type: String, enum: ['a', 'b'] }],
      level: { type: Number, enum: [1, 2] },
      email: field(String, { scalar: 'EmailAddress' }),
      day: field(Date, { scalar: 'Date' }),
      handle: field(String, { scalar: 'Username' }),
      colour: Colour,
    };
    Object.assign(Types, { Colour });
    try {
      return { Schemas: [resource('sample', paths)], generate: withWhere };
    } finally {
      Reflect.deleteProperty(Types, 'Colour');
    }
  },

  embedded: () => {
    const place = new Schema({ city: { type: String, required: true }, code: String }, { _id: false });
    place.mongql = { type: 'Place', fields: { code: { excludePartitions: ['Mixed'] } } };
    const node = new Schema({ label: String });
    node.add({ children: [node] });
    const paths = {
      nested: { deeper: { value: Number } },
      from: place,
      to: { type: place, required: true },
      lines: [{ sku: String, approved: field(Boolean, { writable: false }) }],
      anonymous: [new Schema({ kept: field(String, { writable: false }), free: String }, { _id: false })],
      tree: node,
      counts: { type: Map, of: Number },
      stops: { type: Map, of: place },
    };
    return { Schemas: [resource('order', paths)], generate: withWhere };
  },

  discriminators: () => {
    const block = new Schema({ order: Number }, { discriminatorKey: 'type' });
    const event = resource('event', { at: Date, blocks: [block] }, {}, { discriminatorKey: 'kind' });
    const blocks = event.path<mongoose.Schema.Types.DocumentArray>('blocks');
    blocks.discriminator('Text', new Schema({ text: String }));
    blocks.discriminator('Image', new Schema({ url: { type: String, required: true } }), 'img');
    event.discriminator('Click', new Schema({ url: String }));
    event.discriminator('Idle', new Schema({}));
    return { Schemas: [event], generate: withWhere };
  },

  references: () => {
    const viewer = user();
    const back = { ref: 'Post', localField: '_id', foreignField: 'user' };
    viewer.virtual('posts', back);
    viewer.virtual('postCount', { ...back, count: true });
    viewer.virtual('latestPost', { ...back, justOne: true, options: { sort: '-_id' } });
    const post = resource('post', {
      ...owned,
      editor: ref('User', { required: true }),
      likedBy: [ref('user')],
      reviewers: { type: Map, of: ref('User') },
      outside: ref('Invoice'),
      keptAsId: ref('User', { mongql: { scalar: 'ID' } }),
      about: { type: Types.ObjectId, refPath: 'aboutModel' },
      aboutModel: { type: String, enum: ['User', 'Post'] },
    });
    return { Schemas: [viewer, post], generate: withWhere };
  },

  'query-switches': () => ({
    Schemas: [
      user({ generate: { query: { self: false, id: { self: true }, count: false, shortNames: false } } }),
      resource(
        'note',
        { ...owned, text: String },
        { generate: { query: false, mutation: { create: [true, false] } } },
      ),
      resource(
        'log',
        { ...owned, text: String },
        { generate: { mutation: { update: false, single: false } } },
      ),
    ],
    generate: { query: { paginated: false, others: false } },
  }),

  'type-switches': () => {
    const paths = { state: { type: String, enum: ['on', 'off'] }, size: { width: Number } };
    const about = { type: Types.ObjectId, refPath: 'model' };
    return {
      Schemas: [
        user({ generateInterface: false }),
        resource('lamp', { ...owned, ...paths }, { generate: { enum: false, input: { update: false } } }),
        resource('door', paths, { generate: { type: { object: { self: false } } } }),
        resource('wall', paths, { global_excludePartitions: { base: ['Others'], extra: ['Mixed'] } }),
        resource('pin', { about, model: { type: String, enum: ['Lamp'] } }, { generate: { union: false } }),
        resource('draft', paths, { skip: true }),
      ],
      generate: byId,
    };
  },

  'nothing-generated': () => ({ Schemas: [user()], generate: { query: false, mutation: false } }),

  owners: () => ({
    Schemas: [
      resource('account', { name: String }),
      resource(
        'post',
        { author: ref('Account'), live: Boolean },
        { owner: 'author', scope: { mixed: { live: true } } },
      ),
      resource('file', { meta: { by: String, size: Number } }, { owner: 'meta.by', uniqueBy: 'meta.size' }),
      resource('stray', { user_id: ref('Account') }, { scope: { others: () => ({}) } }),
      resource('country', { code: String }, { owner: false }),
      resource('tag', { label: String }, { owner: false, authorize: () => true }),
    ],
    viewer: 'Account',
    unAuthOpsList: ['Mutation.createAccount'],
    generate: byId,
  }),

  'field-options': () => {
    const schema = resource(
      'profile',
      {
        f: { type: String, alias: 'first' },
        last: field(String, { name: 'surname', description: 'The "family" name.' }),
        old: field(String, { deprecated: 'Use surname.' }),
        always: field(String, { nullable: { object: [false] } }),
        mine: field([String], { nullable: { object: { self: [false, false] } } }),
        scores: field([Number], { nullable: { input: [false, true] } }),
        atCreation: field(String, { nullable: { input: { create: [false] } } }),
        nowhere: field(String, { attach: false }),
        selfOnly: field(String, { attach: { object: { others: false, mixed: false } } }),
        once: field(String, { attach: { input: { update: false } } }),
        unshared: field(String, { attach: { interface: false } }),
        plain: field(String, { attach: { enum: false } }, { enum: ['a', 'b'] }),
        shown: field(String, { attach: { object: { self: true } } }, { select: false }),
        writeOnly: field(String, { writable: true }, { select: false }),
        address: { city: String, street: String },
      },
      {
        description: 'A person.',
        fields: { 'address.street': { excludePartitions: ['Others', 'Mixed'], writable: false } },
        virtuals: { fullName: { type: 'String!', needs: ['f', 'last'] } },
        appendRTypeToEmbedTypesKey: false,
        scalars: { Number: 'Int' },
        sort: false,
      },
    );
    schema.virtual('fullName').get(() => 'Ann Lee');
    return { Schemas: [schema], generate: withWhere };
  },

  ids: () => ({
    Schemas: [
      resource('user', { _id: String, name: String }),
      resource('sku', { _id: Number, label: String, user: { type: String, ref: 'User' } }),
      resource('device', { _id: { type: Types.UUID, default: () => crypto.randomUUID() }, label: String }),
      resource('legacy', { id: Number, sku: { type: Number, ref: 'Sku' } }, {}, { versionKey: 'revision' }),
      resource('cell', { _id: { row: Number, column: Number }, label: String }),
    ],
    generate: byId,
  }),

  names: () => ({
    Schemas: [
      resource('MCPServer', { title: String }, { nameField: 'title' }),
      resource('settings', { 'dark-mode': Boolean, '2fa': Boolean }),
      resource('news', { name: String }, { operationNameMapper: { createNews: 'publish' } }),
      resource('cactus', { name: String }, { plural: 'cactuses' }, { timestamps: { createdAt: 'planted' } }),
    ],
    global_excludePartitions: { base: ['Others', 'Mixed'] },
    generate: { query: { filtered: false, paginated: false, cursor: false } },
  }),

  'sensitive-names': () => {
    const strings = (names: string) => Object.fromEntries(names.split(' ').map((name) => [name, String]));
    const paths = {
      ...strings('password salt apiKey clientSecret resetToken token hash key publicKey role plan'),
      passwordHash: { type: String, required: true },
      pin: field(String, { scalar: 'Password' }),
      otp: Number,
      tokenCount: Number,
      tokens: [String],
      oauth: { refreshToken: String },
      ssn: { type: String, private: true },
      internal: { type: String, hide: true },
      dropped: String,
      roles: [String],
      isAdmin: Boolean,
      emailVerified: Boolean,
      credits: Number,
    };
    const transform = (_: unknown, { dropped, ...rest }: Record<string, unknown>) => rest;
    const schema = resource('user', paths, {}, { toJSON: { transform } });
    schema.plugin((plugged) => plugged.add({ memo: String, __enc_memo: Boolean, _ct: Buffer }));
    return { Schemas: [schema], generate: { ...byId, query: { ...byId.query, filtered: { whole: true } } } };
  },

  'own-typedefs': () => ({
    Schemas: [user({ TypeDefs: 'extend type SelfUserObject { initials: String }' })],
    Typedefs: {
      init: { user: 'type Session { user: SelfUserObject! } extend type Mutation { signIn: Session }' },
      base: 'type Query { "The time." now: DateTime }',
    },
    Resolvers: {
      init: { user: { Mutation: { signIn: () => null } } },
      base: { Query: { now: () => null } },
    },
    generate: byId,
  }),
};
