import type { Rule } from './rule.js';
import { anyObject, boolean, callable, either, keys, listOf, mapOf, matching, oneOf, text } from './rule.js';
import { DEFAULT_LIMITS } from './settings.js';
import {
  ACTIONS,
  INPUTS,
  ON_DELETE,
  PARTS,
  RANGES,
  READERS,
  STYLES,
  TARGETS,
  VIEWS,
  isRecord,
  recordOf,
} from './vocabulary.js';

type Rules = Record<string, Rule>;

const each = (names: readonly string[], rule: Rule): Rules => recordOf(names, () => rule);
const switches = (rules: Rules): Rule => either(boolean, keys(rules));

const graphqlName = matching(/^(?!__)[_A-Za-z]\w*$/, 'a GraphQL name (letters, digits and _)');
const viewList = either(boolean, listOf(oneOf(...VIEWS, 'Self', 'Others', 'Mixed')));
const positiveInteger: Rule = {
  expected: 'a whole number from 1',
  fits: (value) => Number.isSafeInteger(value) && (value as number) > 0,
};

const parts = each([...PARTS, 'nameandid'], boolean);
const views = { ...each(VIEWS, switches(parts)), ...parts };
const targets = each(TARGETS, boolean);
const targetPair: Rule = {
  expected: '[single, multi] as two booleans',
  fits: (value) => Array.isArray(value) && value.length === 2 && value.every(boolean.fits),
};
const attachments = {
  object: switches(each(VIEWS, boolean)),
  input: switches(each(INPUTS, boolean)),
  ...each(['interface', 'enum', 'fragment'], boolean),
};
const typeSwitches = { ...attachments, union: boolean };
const typeGenerate = { ...typeSwitches, type: switches(typeSwitches) };

const nullability = listOf(boolean);
const fieldDefaults = {
  nullable: keys({
    object: either(nullability, keys(each(VIEWS, nullability))),
    input: either(nullability, keys(each(INPUTS, nullability))),
  }),
  attach: switches(attachments),
  writable: boolean,
  excludePartitions: viewList,
  deprecated: either(text, boolean),
};
const readers = oneOf(...READERS);
const field = {
  ...fieldDefaults,
  readers: either(readers, { ...listOf(text), expected: 'a list of roles' }),
  writers: { ...listOf(text), expected: 'a list of roles' },
  checked: boolean,
  onDelete: oneOf(...ON_DELETE),
  scalar: graphqlName,
  name: graphqlName,
  description: text,
};

const fragmentField: Rule = {
  expected: 'a field name, or [field, fragment or list of fields]',
  fits: (value) =>
    text.fits(value) ||
    (Array.isArray(value) &&
      value.length === 2 &&
      text.fits(value[0]) &&
      (text.fits(value[1]) || (Array.isArray(value[1]) && value[1].every(fragmentField.fits)))),
};
const virtual: Rule = {
  ...keys({ ...field, type: text, needs: listOf(text) }),
  expected: 'an object with a "type", such as { type: "String" }',
  fits: (value) => isRecord(value) && text.fits(value.type),
};
const typeDefaults = {
  ...fieldDefaults,
  Fragments: mapOf(listOf(fragmentField), graphqlName),
  virtuals: mapOf(virtual),
};
const pathOptions = { fields: mapOf(keys(field)), description: text };

const filter = either({ expected: 'a filter', fits: isRecord }, callable);
const role = keys({
  when: callable,
  listedIn: text,
  where: filter,
  through: text,
  role: either(text, listOf(text)),
  can: listOf(oneOf(...ACTIONS)),
});
// A role is a value of an enum.
const roleName = matching(/^(?!__|(true|false|null)$)[_A-Za-z]\w*$/, graphqlName.expected);

const operations = keys({ module: oneOf('esm', 'cjs'), importGql: boolean });
const resourceDefaults = {
  ...typeDefaults,
  generate: switches({
    ...typeGenerate,
    query: switches({ ...each(RANGES, switches(views)), ...views, shortNames: boolean }),
    mutation: switches({ ...each(ACTIONS, either(boolean, targetPair, keys(targets))), ...targets }),
  }),
  readers,
  roles: mapOf(role, roleName),
  stats: boolean,
  live: boolean,
  generateInterface: boolean,
  global_excludePartitions: keys({ base: viewList, extra: viewList }),
  output: switches({
    ...each(['SDL', 'dir', 'AST'], text),
    Operation: matching(/\.(graphql|js|ts)$/, 'a .graphql, .js or .ts file'),
    Operations: operations,
  }),
  Operations: operations,
  sort: switches({ fields: boolean, nodes: boolean }),
  scalars: mapOf(graphqlName),
  limits: keys(each(Object.keys(DEFAULT_LIMITS), positiveInteger)),
  appendRTypeToEmbedTypesKey: boolean,
  skip: boolean,
  owner: either(text, oneOf(false)),
  scope: keys(each(VIEWS, filter)),
  authorize: callable,
  unAuthOpsList: listOf(text),
  uniqueBy: either(text, listOf(text)),
  operationNameMapper: mapOf(graphqlName),
  nameField: text,
};

const sdl: Rule = {
  expected: 'SDL as a string or a DocumentNode',
  fits: (value) =>
    typeof value === 'string' ||
    (anyObject.fits(value) && ['definitions', 'body'].some((key) => key in Object(value))),
};
const typedefs = either(sdl, listOf(sdl));
const resolvers = either(anyObject, listOf(anyObject));

export const OPTION_RULES = {
  global: keys({
    ...resourceDefaults,
    viewer: text,
    styles: {
      ...listOf(oneOf(...STYLES)),
      expected: 'a list of "classic", "compact" or both',
      fits: (value) => Array.isArray(value) && value.length > 0,
    },
    Schemas: either(text, { expected: 'a list', fits: Array.isArray }),
    Typedefs: either(text, keys({ init: either(text, mapOf(typedefs)), base: typedefs })),
    Resolvers: either(text, keys({ init: either(text, mapOf(resolvers)), base: either(text, resolvers) })),
  }),
  schema: keys({
    ...resourceDefaults,
    ...pathOptions,
    resource: text,
    plural: text,
    TypeDefs: typedefs,
    Resolvers: resolvers,
  }),
  subSchema: keys({ ...typeDefaults, ...pathOptions, type: graphqlName, generate: switches(typeGenerate) }),
  field: keys(field),
} satisfies Rules;
