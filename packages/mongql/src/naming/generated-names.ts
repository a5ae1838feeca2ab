import type { Action, Face, Input, Part, Range, Style, Target, View } from '../config/vocabulary.js';
import { SCALAR_CATALOG } from '../scalars/scalar-catalog.js';
import type { Nouns } from './resource-names.js';
import { camelCase, guardDigit, pascalCase } from './words.js';

const VIEW_WORDS: Readonly<Record<View, string>> = { self: 'Self', others: 'Others', mixed: 'Mixed' };
export const ROOT_TYPE_NAMES: readonly string[] = ['Query', 'Mutation', 'Subscription'];

/** What the names of a face's types start with. */
function headOf(face: Face, stem: string): string {
  if (face !== 'compact') return VIEW_WORDS[face] + stem;
  return SCALAR_CATALOG.has(stem) || ROOT_TYPE_NAMES.includes(stem) ? `${stem}Object` : stem;
}

/** Type names. A stem is a resource (`User`), an embedded type (`UserAddress`) or a variant (`EventClick`). */
export const typeNames = {
  object: (face: Face, stem: string): string => headOf(face, stem) + (face === 'compact' ? '' : 'Object'),
  interface: (stem: string): string => `${stem}Interface`,
  union: (stem: string): string => `${stem}Union`,
  /** The union of a `refPath`, from its classic name. */
  choice: (face: Face, union: string): string =>
    face === 'compact' ? headOf(face, union.replace(/Union$/, '')) : union,
  enum: (stem: string): string => `${stem}Enum`,
  input: (style: Style, input: Input, stem: string): string =>
    style === 'classic' ? `${pascalCase(input)}${stem}Input` : `${stem}${pascalCase(input)}Input`,
  where: (face: Face, stem: string): string => `${headOf(face, stem)}WhereInput`,
  valueWhere: (scalarOrEnum: string): string => `${scalarOrEnum}WhereInput`,
  listWhere: (itemWhere: string): string => itemWhere.replace(/Input$/, 'ListInput'),
  orderBy: (face: Face, stem: string): string => `${headOf(face, stem)}OrderByInput`,
  key: (stem: string, compound: string = ''): string => `${stem}${pascalCase(compound)}KeyInput`,
  edit: (stem: string): string => `${stem}EditInput`,
  listEdit: (stem: string, field: string): string => `${stem}${pascalCase(field)}ListEditInput`,
  upsert: (stem: string): string => `${stem}UpsertInput`,
  /** With `Object`, since many schemas have an embedded `stats`. */
  stats: (stem: string, part: string = ''): string => `${stem}Stats${pascalCase(part)}Object`,
  groupBy: (stem: string): string => `${stem}GroupByInput`,
  groupOrder: (stem: string): string => `${stem}GroupSortInput`,
  role: (stem: string): string => `${stem}AsEnum`,
  nameAndId: (face: Face, stem: string): string => `${headOf(face, stem)}NameAndIdObject`,
  page: (face: Face, stem: string, part: Part): string =>
    `${headOf(face, stem)}${part === 'nameAndId' ? 'NameAndId' : ''}PaginationObject`,
  connection: (face: Face, stem: string): string => `${headOf(face, stem)}Connection`,
  change: (stem: string): string => `${stem}ChangeObject`,
  edge: (face: Face, stem: string): string => `${headOf(face, stem)}Edge`,
};

/** The root fields of the compact style. */
export const compactNames = {
  viewer: 'me',
  viewerUpdate: 'meUpdate',
  one: ({ singular }: Nouns): string => guardDigit(camelCase(singular)),
  many: ({ plural }: Nouns): string => guardDigit(camelCase(plural)),
  stats: (nouns: Nouns): string => `${compactNames.one(nouns)}Stats`,
  changes: (nouns: Nouns): string => `${compactNames.one(nouns)}Changes`,
  upsert: (nouns: Nouns): string => `${compactNames.one(nouns)}Upsert`,
  mutation: (action: Action, target: Target, nouns: Nouns): string =>
    compactNames.one(nouns) + pascalCase(action) + (target === 'multi' ? 'Many' : ''),
};

/** Without a range, the short name of an `All` query. */
export function queryName(range: Range | undefined, view: View, { plural }: Nouns, part: Part): string {
  return `get${range ? pascalCase(range) : ''}${VIEW_WORDS[view]}${plural}${pascalCase(part)}`;
}

export function mutationName(action: Action, target: Target, nouns: Nouns): string {
  return action + (target === 'single' ? nouns.singular : nouns.plural);
}

/** The member by which inputs and filters name a discriminator's variant. */
export function variantMember(variant: string): string {
  return `as${pascalCase(variant)}`;
}
