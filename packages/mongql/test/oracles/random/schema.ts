import mongoose from 'mongoose';
import type { FieldConfig, SchemaConfig } from '../../../src/index.js';
import { ALL_FIELDS, FIELDS, FLAGS, RELATIONS, type Field } from './fields.js';
import { DROPPED, idText } from './ids.js';
import type { Plain } from './plain.js';
import { READER_LISTS, ROLES, declaredAmong } from './roles.js';
import {
  SELECTS,
  VIEWS,
  declares,
  isListMark,
  isNested,
  ownerPathOf,
  viewsOf,
  type Mark,
  type PlainMark,
  type Traits,
} from './traits.js';

const { Schema } = mongoose;
const { Mixed, ObjectId } = Schema.Types;

export const CASELESS = { locale: 'en', strength: 2 };

/** A nested path takes no option of mongoose's, so it gets the `mongql` that is nearest in meaning. */
const MARKS: Record<PlainMark, { mongql: FieldConfig; mongoose?: object }> = {
  selfOnly: { mongql: { excludePartitions: ['Others', 'Mixed'] } },
  notMixed: { mongql: { excludePartitions: ['Mixed'] } },
  detached: { mongql: { attach: false } },
  unselected: { mongql: { attach: false }, mongoose: { select: false } },
  readOnly: { mongql: { writable: false } },
  immutable: { mongql: { writable: false }, mongoose: { immutable: true } },
  readByOwner: { mongql: { readers: 'private' } },
  readBySignedIn: { mongql: { readers: 'signedIn' } },
  credential: { mongql: { readers: 'private' }, mongoose: { private: true } },
};

const optionsOf = (mark: Mark, { roles }: Traits): (typeof MARKS)[PlainMark] =>
  isListMark(mark) ? { mongql: { readers: declaredAmong(READER_LISTS[mark], roles) } } : MARKS[mark];

const READERS = { both: 'private', Mixed: 'signedIn', none: 'anyone' } as const;

export const TEXT_INDEX = { title: 'text', 'box.s': 'text', tags: 'text' } as const;

const shout = (value: unknown) => (typeof value === 'string' ? `${value}!` : value);

const idTypeOf = ({ ids }: Traits) =>
  ({ text: String, untypedReferences: Mixed, objectId: ObjectId })[ids ?? 'objectId'];

function typeOf(field: Field, traits: Traits): Plain {
  switch (field.kind) {
    case 'number':
      return {
        type: Number,
        ...(traits.defaults && ['n', 'items.n'].includes(field.path) && { default: 7 }),
      };
    case 'text':
      return {
        type: String,
        ...(traits.getters && ['title', 'items.s'].includes(field.path) && { get: shout }),
      };
    case 'reference':
    case 'id':
      return { type: idTypeOf(traits), ref: 'Thing' };
    case 'json':
      return { type: Mixed };
    case 'map':
      return { type: Map, of: Number };
    case 'object': {
      const options = field.list ? { discriminatorKey: 'shape' } : { _id: false };
      return { type: new Schema(definitionOf(field.fields, traits), options) };
    }
  }
}

function pathOf(field: Field, traits: Traits): Plain {
  if (isNested(traits, field)) return definitionOf(field.fields, traits);
  const type = typeOf(field, traits);
  const mark = traits.marks?.[field.path];
  const options = mark && optionsOf(mark, traits);
  return {
    ...(field.list ? { type: [field.kind === 'object' ? type.type : type] } : type),
    ...options?.mongoose,
    mongql: { ...(!options?.mongoose && options?.mongql), ...(field.kind === 'id' && { scalar: 'ID' }) },
  };
}

function definitionOf(fields: readonly Field[], traits: Traits, variant?: Field['variant']): Plain {
  const declared = fields.filter((field) => field.variant === variant);
  return Object.fromEntries(declared.map((field) => [field.name, pathOf(field, traits)]));
}

function addMiddleware(schema: mongoose.Schema, traits: Traits) {
  if (traits.collation === 'middleware')
    schema.pre(['find', 'findOne', 'countDocuments'], function () {
      this.collation(CASELESS);
    });
  schema.pre('find', function () {
    if (traits.softDelete) this.where({ deleted: { $ne: true } });
    if (traits.selects) this.select(SELECTS[traits.selects]);
    // References form circles, so what is populated populates no further.
    if (traits.populates && !this.getOptions().comment)
      this.populate(['link', 'linkId'].map((path) => ({ path, options: { comment: 'populated' } })));
  });
  if (traits.postFind) {
    const dropped = traits.postFind === 'drops' ? DROPPED.map((token) => idText(token, traits)) : [];
    schema.post('find', (found: { _id: unknown }[]) => {
      found.splice(0, found.length, ...found.filter(({ _id }) => !dropped.includes(String(_id))));
    });
  }
  if (traits.initHook)
    schema.pre('init', (stored: Plain) => {
      if (typeof stored.note === 'string') stored.note = `(${stored.note})`;
    });
}

function rolesOf({ roles = {} }: Traits): SchemaConfig['roles'] {
  const all = { ...ROLES, member: { ...ROLES.member, role: declaredAmong(ROLES.member.role, roles) } };
  return Object.fromEntries(Object.entries(all).filter(([name]) => declaredAmong([name], roles).length > 0));
}

function configOf(traits: Traits): SchemaConfig {
  const without = (flag: string) => {
    const filter = { [flag]: { $ne: true } };
    return traits.scopeFunctions ? () => Promise.resolve(filter) : filter;
  };
  const hidesDrafts = (view: string) => [view, 'both'].includes(traits.draftsHiddenIn ?? '');
  const nestedMarks = ALL_FIELDS.flatMap((field) => {
    const mark = traits.marks?.[field.path];
    return mark && isNested(traits, field) ? [[field.path, optionsOf(mark, traits).mongql]] : [];
  });
  return {
    resource: 'thing',
    owner: ownerPathOf(traits),
    nameField: 'title',
    fields: Object.fromEntries(nestedMarks),
    ...(traits.readers
      ? { readers: READERS[traits.closed ?? 'none'] }
      : { global_excludePartitions: { base: VIEWS.filter((view) => !viewsOf(traits).includes(view)) } }),
    ...(traits.roles && { roles: rolesOf(traits) }),
    ...(traits.compact && { stats: true }),
    scope: {
      ...(traits.selfScope && { self: without('archived') }),
      ...(hidesDrafts('others') && { others: without('draft') }),
      ...(hidesDrafts('mixed') && { mixed: without('draft') }),
    },
  };
}

export function schemaOf(traits: Traits, collection: string) {
  const schema: mongoose.Schema = new Schema(
    {
      ...definitionOf(FIELDS, traits),
      ...Object.fromEntries(FLAGS.map((flag) => [flag, { type: Boolean, mongql: { writable: false } }])),
      ...(traits.ids === 'text' && {
        _id: { type: String, default: () => new mongoose.Types.ObjectId().toHexString() },
      }),
    },
    { collection, discriminatorKey: 'kind', ...(traits.collation === 'schema' && { collation: CASELESS }) },
  );
  const ownerType = { text: String, untyped: Mixed, objectId: ObjectId }[traits.owner ?? 'objectId'];
  if (traits.nestedOwner && traits.subSchemas)
    schema.path('meta').schema!.add({ owner: { type: ownerType } });
  else schema.add({ [ownerPathOf(traits)]: { type: ownerType } });
  if (traits.roles) {
    const mongql = { attach: false };
    schema.add({
      editors: { type: [ownerType], mongql },
      region: { type: String, mongql },
      parent: { type: idTypeOf(traits), ref: 'Thing', mongql },
    });
  }
  // These make keys. They are never built, so that no write conflicts with a hidden document.
  if (traits.compact) schema.index({ s: 1 }, { unique: true }).index({ n: 1, 'box.s': 1 }, { unique: true });
  if (traits.compact) schema.index(TEXT_INDEX);
  for (const [name, relation] of Object.entries(RELATIONS))
    if (relation.ref === 'Thing' || declares(traits, { variant: 'Big' }))
      schema.virtual(name, { ...relation });
  addMiddleware(schema, traits);
  if (traits.itemVariants) {
    const round = new Schema(definitionOf(ALL_FIELDS, traits, 'Round'));
    schema.path<mongoose.Schema.Types.DocumentArray>('items').discriminator('Round', round);
  }
  if (traits.variants) schema.discriminator('Big', new Schema(definitionOf(FIELDS, traits, 'Big')));
  schema.mongql = configOf(traits);
  return schema;
}

/** The viewer resource. Its links have the names of a thing's, so that one selection fits both. */
export function userSchemaOf(traits: Traits) {
  const link = { type: idTypeOf(traits), ref: 'Thing' };
  const id = traits.owner === 'text' && { _id: String };
  const schema: mongoose.Schema = new Schema({ ...id, link, links: [link] }, { collection: 'users' });
  schema.virtual('children', { ref: 'Thing', localField: '_id', foreignField: ownerPathOf(traits) });
  const query = { all: false, filtered: false, paginated: false, cursor: false };
  schema.mongql = { resource: 'user', readers: 'private', generate: { query, mutation: { create: false } } };
  return schema;
}
