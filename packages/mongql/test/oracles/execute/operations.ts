import {
  astFromValue,
  doTypesOverlap,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isRequiredArgument,
  isUnionType,
  print,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLSchema,
} from 'graphql';
import { THINGS, withIds } from '../random/ids.js';
import type { Plain } from '../random/plain.js';
import type { Traits } from '../random/traits.js';
import { diceOf } from './dice.js';

type AnyField = GraphQLField<unknown, unknown>;

const SIZES = [1, 2, 5, 8, 8, 8, 0, -1];
const ARGUMENTS: Record<string, readonly unknown[]> = {
  id: THINGS,
  by: THINGS.map((id) => ({ id })),
  first: SIZES,
  last: SIZES,
  limit: SIZES,
  skip: [0, 1],
  pagination: [{ limit: 8 }, { limit: 2, page: 2 }],
  where: [{}, { id: { ne: '#1' } }, { id: { in: THINGS.slice(0, 4) } }],
  filter: ['{}', '{"n":{"$ne":1}}', '{"n":{"$ne":2}}', '{"unknown":1}'],
  orderBy: [[{ id: 'DESC' }], [{ id: 'ASC' }]],
  as: ['owner', 'editor'],
};
const SWITCHES = [...Array<boolean>(20).fill(true), ...Array<boolean>(10).fill(false), null, undefined];
/** Keys that an object with a prototype would take amiss. */
const ODD_ALIASES = ['__proto__', 'constructor', 'toString', 'then'];
const ROWS = /^(data|edges|node|nodes)$/;

/** A random query of a schema, the fields that it selects, and a way to draw values for its variables. */
export function operationOf(schema: GraphQLSchema, traits: Traits, seed: number) {
  const { chance, pick, some } = diceOf(seed);
  const variables: { declared: string; values: readonly unknown[] }[] = [];
  const fragments: { type: GraphQLCompositeType; depth: number; text: string }[] = [];
  const selected: { type: GraphQLCompositeType; field: AnyField }[] = [];
  const oddAliases = [...ODD_ALIASES];
  let aliases = 0;

  const variable = (declared: string, values: readonly unknown[]) =>
    `$v${variables.push({ declared, values }) - 1}`;

  function literal(value: unknown, type: GraphQLInputType) {
    try {
      const node = astFromValue(value, type);
      return node && print(node);
    } catch {
      return undefined;
    }
  }

  function directive() {
    if (!chance(10)) return '';
    const condition = chance(50) ? chance(50) : variable('Boolean = true', SWITCHES);
    return ` @${pick(['skip', 'include', 'include'])}(if: ${condition})`;
  }

  function argumentsOf({ args }: AnyField) {
    const given = args.flatMap((arg) => {
      const values = withIds(ARGUMENTS[arg.name] ?? [], traits);
      if (values.length === 0 || !(isRequiredArgument(arg) || chance(25))) return [];
      const value = chance(50) ? variable(String(arg.type), values) : literal(pick(values), arg.type);
      return value ? [`${arg.name}: ${value}`] : [];
    });
    return given.length ? `(${given.join(', ')})` : '';
  }

  function fieldOf(type: GraphQLCompositeType, depth: number): string {
    const all = isUnionType(type) ? [] : Object.values(type.getFields());
    const isLeaf = (field: AnyField) => !isCompositeType(getNamedType(field.type));
    const wanted = all.filter((field) => ROWS.test(field.name) || /^(links?|items|box)$/.test(field.name));
    const fields = (wanted.length && chance(40) ? wanted : all).filter((field) => depth > 0 || isLeaf(field));
    if (fields.length === 0 || chance(6)) return `${chance(30) ? 'type: ' : ''}__typename${directive()}`;
    const field = pick(fields);
    selected.push({ type, field });
    const args = argumentsOf(field);
    // Fields of one key are merged, so they must have the same arguments.
    const alias = args || chance(25) ? `${(chance(10) && oddAliases.pop()) || `a${aliases++}`}: ` : '';
    const inner = getNamedType(field.type);
    const below = isCompositeType(inner) ? selectionOf(inner, depth - Number(!ROWS.test(field.name))) : '';
    return `${alias}${field.name}${args}${directive()} ${below}`;
  }

  function fragmentOf(type: GraphQLCompositeType, depth: number): string {
    const known = fragments.flatMap((each, index) =>
      each.depth <= depth && doTypesOverlap(schema, each.type, type) ? [index] : [],
    );
    if (known.length && chance(40)) return `...F${pick(known)}${directive()}`;
    const related = isAbstractType(type) ? schema.getPossibleTypes(type) : type.getInterfaces();
    const on = pick([type, ...related]);
    const text = `{ ${some(1, 2, () => (chance(10) ? fragmentOf(on, depth) : fieldOf(on, depth))).join(' ')} }`;
    if (chance(50)) return `...F${fragments.push({ type: on, depth, text }) - 1}${directive()}`;
    return `...${on === type && chance(50) ? '' : ` on ${on.name}`}${directive()} ${text}`;
  }

  function selectionOf(type: GraphQLCompositeType, depth: number, least = 2, most = 4): string {
    const part = () =>
      chance(isAbstractType(type) ? 35 : 12) ? fragmentOf(type, depth) : fieldOf(type, depth);
    return `{ ${some(least, most, part).join(' ')} }`;
  }

  const body = selectionOf(schema.getQueryType()!, 3, 1, chance(30) ? 3 : 1);
  const declared = variables.map((each, index) => `$v${index}: ${each.declared}`).join(', ');
  const definitions = fragments.map(({ type, text }, index) => `fragment F${index} on ${type.name} ${text}`);
  return {
    source: [`query Q${declared && `(${declared})`} ${body}`, ...definitions].join('\n'),
    pickSelected: () => (selected.length ? pick(selected) : undefined),
    drawVariables: (): Plain =>
      Object.fromEntries(variables.map(({ values }, index) => [`v${index}`, pick(values)])),
  };
}
