import type { Action, Input, Part, Range, Target, View } from '../config/vocabulary.js';
import type { Nouns } from './resource-names.js';
import { pascalCase } from './words.js';

const VIEW_WORDS: Readonly<Record<View, string>> = { self: 'Self', others: 'Others', mixed: 'Mixed' };

/** Type names. A stem is a resource (`User`), an embedded type (`UserAddress`) or a variant (`EventClick`). */
export const typeNames = {
  object: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}Object`,
  interface: (stem: string): string => `${stem}Interface`,
  union: (stem: string): string => `${stem}Union`,
  enum: (stem: string): string => `${stem}Enum`,
  input: (input: Input, stem: string): string => `${pascalCase(input)}${stem}Input`,
  where: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}WhereInput`,
  valueWhere: (scalarOrEnum: string): string => `${scalarOrEnum}WhereInput`,
  listWhere: (itemWhere: string): string => itemWhere.replace(/Input$/, 'ListInput'),
  orderBy: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}OrderByInput`,
  nameAndId: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}NameAndIdObject`,
  page: (view: View, stem: string, part: Part): string =>
    `${VIEW_WORDS[view]}${stem}${part === 'nameAndId' ? 'NameAndId' : ''}PaginationObject`,
  connection: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}Connection`,
  edge: (view: View, stem: string): string => `${VIEW_WORDS[view]}${stem}Edge`,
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
