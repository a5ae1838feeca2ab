/** The paths of `thing`, the one resource. Schemas, documents, conditions and inputs all come from this tree. */
export interface Field {
  readonly name: string;
  readonly path: string;
  /** An `id` is a reference that is served as an `ID`. */
  readonly kind: 'number' | 'text' | 'reference' | 'id' | 'json' | 'map' | 'object';
  readonly list?: boolean;
  /** The discriminator that declares it. */
  readonly variant?: 'Big' | 'Round';
  readonly fields: readonly Field[];
}

type More = Partial<Pick<Field, 'list' | 'variant' | 'fields'>>;

const field = (path: string, kind: Field['kind'], more: More = {}): Field => ({
  name: path.split('.').at(-1)!,
  path,
  kind,
  fields: [],
  ...more,
});
const object = (path: string, fields: Field[], more: More = {}) => field(path, 'object', { fields, ...more });
const pair = (path: string) => [field(`${path}.n`, 'number'), field(`${path}.s`, 'text')];

export const FIELDS: readonly Field[] = [
  field('n', 'number'),
  field('s', 'text'),
  field('title', 'text'),
  field('note', 'text'),
  field('tags', 'text', { list: true }),
  field('dict', 'map'),
  field('json', 'json'),
  field('link', 'reference'),
  field('links', 'reference', { list: true }),
  field('linkId', 'id'),
  field('size', 'number', { variant: 'Big' }),
  object('meta', pair('meta')),
  object('box', [...pair('box'), object('box.inner', pair('box.inner'))]),
  object(
    'items',
    [
      ...pair('items'),
      object('items.part', pair('items.part')),
      field('items.radius', 'number', { variant: 'Round' }),
    ],
    { list: true },
  ),
];

const flatten = (fields: readonly Field[]): Field[] =>
  fields.flatMap((each) => [each, ...flatten(each.fields)]);
export const ALL_FIELDS = flatten(FIELDS);

/** Read-only booleans that the scopes and the soft delete look at. */
export const FLAGS = ['draft', 'archived', 'deleted'] as const;

export interface Relation {
  readonly ref: 'Thing' | 'Big';
  readonly localField: string;
  readonly foreignField: string;
  readonly justOne?: boolean;
  readonly count?: boolean;
}

const JOINS: Record<string, Relation> = {
  children: { ref: 'Thing', localField: '_id', foreignField: 'link' },
  holders: { ref: 'Thing', localField: '_id', foreignField: 'links' },
  listed: { ref: 'Thing', localField: 'links', foreignField: '_id' },
  namesakes: { ref: 'Thing', localField: 's', foreignField: 's' },
  bigChildren: { ref: 'Big', localField: '_id', foreignField: 'link' },
};

export const LIST_RELATIONS = Object.keys(JOINS);

/** Each join as a list, as one document and as a count. */
export const RELATIONS: Record<string, Relation> = Object.fromEntries(
  Object.entries(JOINS).flatMap(([name, join]) => [
    [name, join],
    [`${name}One`, { ...join, justOne: true }],
    [`${name}Count`, { ...join, count: true }],
  ]),
);
