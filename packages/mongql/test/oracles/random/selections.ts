import fc from 'fast-check';
import {
  astFromValue,
  getNamedType,
  isInterfaceType,
  isLeafType,
  print,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { compactWhere, filter, order, orderByOf } from './conditions.js';
import { FIELDS, RELATIONS } from './fields.js';
import { listOf, record, sometimes, type Plain } from './plain.js';
import { roleName } from './roles.js';

/** What to select of a thing, beside its id and its type. Names that a type lacks are passed over. */
export interface Selection {
  fields?: string[];
  links?: Link[];
}

/** A reference or a relation to follow. */
export interface Link extends Selection {
  name: string;
  limit?: number;
  skip?: number;
  sort?: string;
  filter?: Plain;
  where?: Plain;
  as?: string;
}

export const VALUE_NAMES = FIELDS.filter(({ kind }) => kind !== 'reference').map(({ name }) => name);

// What is selected decides which paths are read and whether a document is built, so all and few both matter.
const fields = fc.oneof(fc.constant(VALUE_NAMES), fc.subarray(VALUE_NAMES, { maxLength: 4 }));
const linkName = fc.oneof(fc.constantFrom('link', 'links'), {
  weight: 2,
  arbitrary: fc.constantFrom(...Object.keys(RELATIONS)),
});

/** Selections that follow links `depth` deep, with arguments in `percent` cases of a hundred. */
export function selections(depth: number, percent: number, isCompact = false): fc.Arbitrary<Selection> {
  if (depth === 0) return record<Pick<Selection, 'fields'>>({ fields });
  const call = record<Omit<Link, keyof Selection | 'where' | 'as'>>({
    name: linkName,
    limit: sometimes(percent, fc.constantFrom(1, 2)),
    skip: sometimes(percent, fc.constantFrom(0, 1)),
    sort: sometimes(percent, order.map(String)),
    filter: sometimes(percent, filter),
    ...(isCompact && { where: sometimes(percent, compactWhere), as: sometimes(2 * percent, roleName) }),
  });
  const link = fc
    .tuple(call, selections(depth - 1, percent, isCompact))
    .map(([one, inner]) => ({ ...one, ...inner }));
  return record<Selection>({ fields, links: listOf(link, 0, depth > 1 ? 2 : 1) });
}

type AnyField = GraphQLField<unknown, unknown>;

/** Nothing where the value has no literal of this type, as with a role that the schema lacks. */
function literalOf({ name, type }: GraphQLArgument, value: unknown) {
  try {
    const node = astFromValue(value, type);
    return node ? [`${name}: ${print(node)}`] : [];
  } catch {
    return [];
  }
}

function argumentsOf(field: AnyField, link: Link) {
  const orderBy = orderByOf(link.sort?.split(','));
  const values: Plain = { ...link, orderBy, filter: link.filter && JSON.stringify(link.filter) };
  const given = field.args.flatMap((arg) => literalOf(arg, values[arg.name]));
  return given.length ? `(${given.join(', ')})` : '';
}

/**
 * The text of a selection. It is made from the API's own types, so a field that is served by mistake is asked for.
 * A link's alias is its name and its position. With no `selection`, it takes all of an embedded object.
 */
export function printSelection(schema: GraphQLSchema, typeName: string, selection?: Selection): string {
  const inside = (field: AnyField, inner?: Selection) => {
    const type = getNamedType(field.type);
    return isLeafType(type) ? '' : ` ${printSelection(schema, type.name, inner)}`;
  };
  const printField = (field: AnyField) => {
    if (!selection || selection.fields?.includes(field.name)) return [field.name + inside(field)];
    return (selection.links ?? []).flatMap((link, index) =>
      link.name === field.name
        ? [`${link.name}${index}: ${link.name}${argumentsOf(field, link)}${inside(field, link)}`]
        : [],
    );
  };
  const type = schema.getType(typeName) as GraphQLObjectType;
  const shared = type.getFields();
  const fragments = (isInterfaceType(type) ? schema.getPossibleTypes(type) : []).flatMap((each) => {
    const own = Object.values(each.getFields()).filter(
      (field) => String(field.type) !== String(shared[field.name]?.type),
    );
    const printed = own.flatMap(printField);
    return printed.length ? [`... on ${each.name} { ${printed.join(' ')} }`] : [];
  });
  const always = selection ? ['__typename', 'id'] : [];
  return `{ ${[...always, ...Object.values(shared).flatMap(printField), ...fragments].join(' ')} }`;
}
