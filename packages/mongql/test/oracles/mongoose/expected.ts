import type mongoose from 'mongoose';
import type { Database } from '../harness/database.js';
import { FIELDS, RELATIONS, type Field } from '../random/fields.js';
import { DROPPED, VIEWER, idText } from '../random/ids.js';
import { isPlain, valueAt, type Plain } from '../random/plain.js';
import { documentOf, hasLegacyId, idOf, type Row } from '../random/rows.js';
import { schemaOf } from '../random/schema.js';
import type { Link, Selection } from '../random/selections.js';
import { declares, isNested, type Traits, type View } from '../random/traits.js';

type Holder = mongoose.Document<unknown>;

/** A document that mongoose found, with the row that it was stored from. */
export interface Found {
  readonly row: Row;
  readonly id: string;
  readonly stored: Plain;
  readonly document: Holder;
}

export type Expected = Awaited<ReturnType<typeof expectedOf>>;

const textOf = (id: unknown) => (id == null ? null : (id as { toString(): string }).toString());

function servedValue(field: Field, holder: Holder, path: string, traits: Traits): unknown {
  const members = (inner: Holder, prefix: string): Plain => {
    const has = ({ variant }: Field) => !variant || inner.get('shape') === variant;
    const served = field.fields.filter(has);
    const entries = served.map((each) => [each.name, servedValue(each, inner, prefix + each.name, traits)]);
    if (field.path === 'meta' && traits.nestedOwner)
      entries.push(['owner', textOf(inner.get(`${prefix}owner`))]);
    return Object.fromEntries(entries);
  };
  if (isNested(traits, field)) {
    const object = members(holder, `${path}.`);
    return Object.values(object).some((value) => value !== null) ? object : null;
  }
  const one = (value: unknown) => {
    if (value == null) return null;
    if (field.kind === 'id') return textOf(value);
    if (field.kind === 'map')
      return [...(value as Map<string, number>)].map(([key, each]) => ({ key, value: each }));
    if (field.kind !== 'object') return value;
    const item = value as Holder;
    const shape = traits.itemVariants && { shape: item.get('shape') ?? null };
    return { ...(field.list && { id: textOf(item._id), ...shape }), ...members(item, '') };
  };
  const value = holder.get(path);
  return field.list ? Array.from((value ?? []) as unknown[], one) : one(value);
}

/** What mongoose reads from the stored rows, in the shape of GraphQL's answers. */
export async function expectedOf(database: Database, traits: Traits, rows: Row[]) {
  // An `ID` is the stored id whatever is populated, and counts take in what a hook drops.
  const plainer = { ...traits, populates: false, postFind: undefined };
  const schema = schemaOf(plainer, database.storeFor(traits).collection.collectionName);
  const model = database.another().model('Thing', schema);

  async function find(filter: Plain = {}, order: string[] = []): Promise<Found[]> {
    const keys = order.map((key) => key.replace(/\bid$/, '_id'));
    const sort = [...keys, ...(keys.some((key) => key.endsWith('_id')) ? [] : ['_id'])].join(' ');
    // A document has no `_id` where mongoose cannot cast it, so the ids come from a lean read.
    const lean = await model.find(filter).sort(sort).lean();
    const documents = await model.find(filter).sort(sort);
    return lean.map(({ _id }, index) => {
      const row = rows.find((each) => idOf(each, traits) === textOf(_id))!;
      return { row, id: idOf(row, traits), stored: documentOf(row, traits), document: documents[index]! };
    });
  }
  const all = await find();
  const dropped = traits.postFind === 'drops' ? DROPPED.map((token) => idText(token, traits)) : [];
  const isKept = ({ id }: { id: string }) => !dropped.includes(id);
  const withIdIn = (ids: unknown[]) => ids.flatMap((id) => all.filter((each) => each.id === textOf(id)));
  const listAt = (stored: Plain, path: string) =>
    [valueAt(stored, path)].flat().filter((each) => each != null);

  /** What a link leads to. It is `populate()` that says, except where the docs promise more than it gives. */
  async function follow({ row, stored }: Found, name: string): Promise<Found[]> {
    const list = name.replace(/One$|Count$/, '');
    const relation = RELATIONS[list];
    if (relation?.localField === '_id' && (traits.ids === 'untypedReferences' || hasLegacyId(row, traits)))
      // An untyped path holds an id in either form.
      return all.filter(
        (each) =>
          listAt(each.stored, relation.foreignField).map(textOf).includes(textOf(stored._id)) &&
          (relation.ref === 'Thing' || each.stored.kind === relation.ref),
      );
    const parent = model.hydrate(stored);
    await parent.populate({ path: list, options: { lean: true } });
    const ids = ([parent.get(list) ?? []].flat() as Plain[]).map(({ _id }) => textOf(_id));
    if (!relation) return withIdIn(ids);
    // A relation has each document once, in the order of its local list and then of `_id`.
    const isByList = relation.localField !== '_id' && relation.localField !== 's';
    const order = isByList ? withIdIn(listAt(stored, relation.localField)) : all;
    return [...new Set(order)].filter(({ id }) => ids.includes(id));
  }

  async function servedLink(found: Found, link: Link) {
    const targets = await follow(found, link.name);
    if (RELATIONS[link.name]?.count) return targets.length;
    const served = await Promise.all(targets.filter(isKept).map((each) => serve(each, link)));
    return link.name === 'link' || RELATIONS[link.name]?.justOne ? (served[0] ?? null) : served;
  }

  /** With no view, it is the one that a reference resolves to for the viewer. */
  async function serve(
    found: Found,
    { fields = [], links = [] }: Selection = {},
    view?: View,
  ): Promise<Plain> {
    const variant = traits.variants ? ((found.document.get('kind') as string | undefined) ?? 'Base') : '';
    const served: Plain = {
      __typename: `${view ?? (found.row.owner === VIEWER ? 'Self' : 'Others')}Thing${variant}Object`,
      id: found.id,
    };
    for (const field of FIELDS)
      if (fields.includes(field.name) && (!field.variant || field.variant === variant))
        served[field.name] = servedValue(field, found.document, field.path, traits);
    for (const [index, link] of links.entries())
      if (RELATIONS[link.name]?.ref !== 'Big' || declares(traits, { variant: 'Big' }))
        served[`${link.name}${index}`] = await servedLink(found, link);
    return served;
  }

  /** Where the schema has `findOne` middleware, a read by id is a `findOne()`, and that selects nothing here. */
  const byId = (found: Found): Found =>
    traits.collation === 'middleware' && traits.selects
      ? { ...found, document: model.hydrate(documentOf(found.row, traits)) }
      : found;

  /** The paths of a stored document that do not fit the schema, its `_id` aside. */
  async function misfits(stored: Plain) {
    const errors = await model
      .hydrate(stored)
      .validate()
      .then(
        () => [],
        (error: mongoose.Error.ValidationError) => Object.keys(error.errors),
      );
    const flat = isPlain(stored.box) || stored.box == null ? [] : ['box'];
    return [...errors, ...flat].filter((path) => path !== '_id');
  }

  return { all, find, byId, serve, isKept, misfits };
}
