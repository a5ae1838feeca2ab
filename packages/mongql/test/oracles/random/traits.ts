import fc from 'fast-check';
import { ALL_FIELDS, type Field } from './fields.js';
import { record, sometimes, yes } from './plain.js';
import { READER_LISTS, roles, type Roles } from './roles.js';

const MARKS = [
  'selfOnly',
  'notMixed',
  'unselected',
  'detached',
  'readOnly',
  'immutable',
  'readByOwner',
  'readBySignedIn',
  'credential',
] as const;
export type PlainMark = (typeof MARKS)[number];
export type ListMark = keyof typeof READER_LISTS;
export type Mark = PlainMark | ListMark;

export const isListMark = (mark: Mark): mark is ListMark => mark in READER_LISTS;

/** How a schema differs from the plainest one. Every trait may be left out, which is how a case shrinks. */
export interface Traits {
  /** ObjectIds, unless they are texts that differ in case alone, or the references have no type. */
  ids?: 'text' | 'untypedReferences';
  owner?: 'text' | 'untyped';
  nestedOwner?: boolean;
  /** Where a caseless collation comes from. */
  collation?: 'schema' | 'middleware' | 'collection';
  subSchemas?: boolean;
  variants?: boolean;
  itemVariants?: boolean;
  defaults?: boolean;
  getters?: boolean;
  softDelete?: boolean;
  populates?: boolean;
  selects?: 'without' | 'only';
  postFind?: 'looks' | 'drops';
  initHook?: boolean;
  /** The views that leave drafts out. */
  draftsHiddenIn?: 'others' | 'mixed' | 'both';
  /** Self leaves archived documents out. */
  selfScope?: boolean;
  scopeFunctions?: boolean;
  closed?: 'Mixed' | 'both';
  /** `readers` says which views are closed. References are then checked, and credentials are in no view. */
  readers?: boolean;
  marks?: Record<string, Mark | undefined>;
  /** The roles that the schema has, beside the owner. They take `readers`. */
  roles?: Roles;
  /** Both styles are generated, and there is a viewer resource. It takes `readers`. */
  compact?: boolean;
}

const oneOf = <const T>(percent: number, ...values: T[]) => sometimes(percent, fc.constantFrom(...values));

/** Schemas in which anyone may read everything that the middleware lets through. */
export const openTraits = record<Omit<Traits, keyof Rules | 'roles' | 'compact'>>({
  ids: oneOf(50, 'text', 'untypedReferences'),
  owner: oneOf(60, 'text', 'untyped'),
  nestedOwner: yes(30),
  collation: oneOf(50, 'schema', 'middleware', 'collection'),
  subSchemas: yes(40),
  variants: yes(40),
  itemVariants: yes(30),
  defaults: yes(30),
  getters: yes(40),
  softDelete: yes(50),
  populates: yes(30),
  selects: oneOf(20, 'without', 'only'),
  postFind: oneOf(30, 'looks', 'drops'),
  initHook: yes(20),
});

type Rules = Pick<Traits, 'draftsHiddenIn' | 'selfScope' | 'scopeFunctions' | 'closed' | 'readers' | 'marks'>;

// A mark on an object hides all under it, so those are rarer. `meta` may hold the owner, and takes none.
const markable = ALL_FIELDS.filter(({ path }) => path !== 'meta');
const markOf = ({ kind, path }: Field) =>
  oneOf(
    kind === 'object' ? 10 : path.includes('.') ? 40 : 20,
    'selfOnly',
    'credential',
    'credential',
    'credential',
    ...MARKS,
  );

const rules = record<Rules>({
  draftsHiddenIn: oneOf(75, 'both', 'both', 'others', 'mixed'),
  selfScope: yes(40),
  scopeFunctions: yes(30),
  closed: oneOf(25, 'Mixed', 'both'),
  readers: yes(45),
  marks: record(Object.fromEntries(markable.map((field) => [field.path, markOf(field)]))),
});

export const guardedTraits = fc
  .tuple(openTraits, rules)
  .map(([open, more]): Traits => ({ ...open, ...more }));

const listMarks = record<Record<string, Mark | undefined>>(
  Object.fromEntries(
    markable.map(({ path, kind }) => [
      path,
      oneOf(kind === 'object' ? 15 : 35, ...(Object.keys(READER_LISTS) as ListMark[])),
    ]),
  ),
);

/** Schemas with roles, in both styles. */
export const roleTraits = fc
  .tuple(guardedTraits, roles, listMarks)
  .map(([traits, declared, marks]): Traits => ({
    ...traits,
    readers: true,
    compact: true,
    roles: declared,
    marks: { ...traits.marks, ...marks },
  }));

export const VIEWS = ['Self', 'Others', 'Mixed'] as const;
export type View = (typeof VIEWS)[number];

export const viewsOf = ({ closed }: Traits) =>
  VIEWS.slice(0, { both: 1, Mixed: 2, none: 3 }[closed ?? 'none']);

export const ownerPathOf = (traits: Traits) => (traits.nestedOwner ? 'meta.owner' : 'user');

export const declares = (traits: Traits, { variant }: Pick<Field, 'variant'>) =>
  !variant || Boolean(variant === 'Big' ? traits.variants : traits.itemVariants);

/** Whether an object is a nested path, which unlike a sub-schema has no existence of its own. */
export const isNested = (traits: Traits, { kind, path }: Field) =>
  kind === 'object' && !path.startsWith('items') && !traits.subSchemas;

export const SELECTS = { without: '-n -box', only: 's title link links linkId items' };

/** Whether the middleware's `select()` leaves a path out. */
export function isLeftOut({ selects }: Traits, path: string) {
  const [top] = path.split('.');
  if (!selects || top === 'id') return false;
  const named = SELECTS[selects].split(' ');
  return selects === 'only' ? !named.includes(top!) : named.includes(`-${top}`);
}
