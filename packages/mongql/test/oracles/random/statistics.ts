import fc from 'fast-check';
import { getNamedType, isObjectType, type GraphQLSchema } from 'graphql';
import { listOf, record, sometimes } from './plain.js';

/** What to ask of `thingStats`. A figure is a measure and a path, as in `sum.box.n`. */
export interface Statistic {
  figures: string[];
  by: string[];
  /** The groups come by their count, the greatest first, and only so many. */
  top?: number;
}

const NUMBERS = ['n', 'box.n', 'box.inner.n', 'meta.n'];
const TEXTS = ['s', 'box.s'];
const LINKS = ['link', 'links'];

const figure = fc.constantFrom(
  ...['sum', 'avg', 'min', 'max'].flatMap((measure) => NUMBERS.map((path) => `${measure}.${path}`)),
  ...['min', 'max'].flatMap((measure) => TEXTS.map((path) => `${measure}.${path}`)),
);
const key = fc.constantFrom(...NUMBERS, ...TEXTS, ...LINKS, ...LINKS, 'tags', 'tags', 'linkId', 'draft');

export const statistic = record<Statistic>({
  figures: listOf(figure, 0, 2),
  by: fc.uniqueArray(key, { minLength: 1, maxLength: 2 }),
  top: sometimes(25, fc.constantFrom(1, 2)),
});

/** `braced('a.b', '')` is `a { b }`, and `braced('a.b', ':', ': C')` is `a: { b: C }`. */
const braced = (path: string, between: string, end = '') =>
  path.split('.').reduceRight((inner, name) => (inner ? `${name}${between} { ${inner} }` : name + end), '');

/** A statistic less the paths that the API's types lack, with the text of its selection. */
export function printStatistic(schema: GraphQLSchema, given: Partial<Statistic> = {}) {
  const has = (path: string) =>
    `thingStats.${path}`.split('.').reduce((type, name) => {
      return isObjectType(type) ? getNamedType(type.getFields()[name]?.type) : undefined;
    }, schema.getQueryType()) !== undefined;
  const figures = given.figures?.filter(has) ?? [];
  const by = given.by?.filter((path) => has(`groups.key.${path}`)) ?? [];
  const totals = ['count', ...figures.map((path) => braced(path, ''))].join(' ');
  const items = by.map((path) => `{ ${braced(path, ':', ': VALUE')} }`);
  const top = given.top ? `, orderBy: [{ count: DESC }], limit: ${given.top}` : '';
  const keys = by.map((path) => braced(LINKS.includes(path) ? `${path}.id` : path, ''));
  const groups = `groups(by: [${items.join(', ')}]${top}) { key { ${keys.join(' ')} } ${totals} }`;
  return { figures, by, text: `{ ${totals} ${by.length > 0 ? groups : ''} }` };
}
