import type { InputObjectTypeDefinitionNode, InputValueDefinitionNode } from 'graphql';
import type { Face } from '../config/vocabulary.js';
import { crossedBy } from '../model/links.js';
import { WHERE_LOGIC, isFilterable } from '../model/querying.js';
import type { Field, FieldType, Shape } from '../model/resource.js';
import { shapeIn, valueFieldOf } from '../model/traverse.js';
import { typeNames, variantMember } from '../naming/generated-names.js';
import { inputType, inputValue, named, required, wrapped } from './definition-nodes.js';
import { inWords, shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';
import { outputTypeName } from './output-field.js';

const EXISTS = inputValue('exists', named('Boolean'), 'Whether there is a value other than null.');
const COMPARISONS = { gt: 'Greater than', gte: 'At least', lt: 'Less than', lte: 'At most' };
const TEXT_OPERATORS = [
  inputValue('contains', named('String'), 'Contains this literal text.'),
  inputValue('startsWith', named('String'), 'Starts with this literal text.'),
  inputValue('endsWith', named('String'), 'Ends with this literal text.'),
  inputValue('ignoreCase', named('Boolean'), 'Makes contains, startsWith, endsWith and eq ignore case.'),
];

/** The `where` input of a view, and those of everything inside it. */
export function emitWhere(emission: Emission, face: Face): string {
  const { shape, shapes } = emission.resource;
  const name = typeNames.where(face, shape.stem);
  if (emission.isFirst(name)) {
    for (const each of shapes) if (each.types.object[face]) emitShapeWhere(emission, each, face);
  }
  return name;
}

function emitShapeWhere(emission: Emission, shape: Shape, face: Face): void {
  const noun = shapeNoun(shape, emission.resource);
  const define = (stem: string, what: string, members: readonly InputValueDefinitionNode[]): string =>
    emission.registry.define(
      inputType(typeNames.where(face, stem), `Conditions on one ${what}. All must hold.`, members),
      emission.origin(shape),
    );
  const crossingTypeName = (field: Field): string | undefined => {
    const link = face === 'compact' && crossedBy(field, emission.links);
    if (!link || !outputTypeName(emission, shape, field, face)) return undefined;
    const name = typeNames.where(face, link.name);
    return field.type.kind === 'reference' ? name : typeNames.listWhere(name);
  };
  const condition = (field: Field): InputValueDefinitionNode =>
    inputValue(
      field.name,
      named(crossingTypeName(field) ?? whereTypeName(emission, shape, field, field.type, face)),
      `Conditions on \`${field.name}\`.`,
    );
  const membersOf = (
    stem: string,
    fields: readonly Field[],
    hasPresence: boolean,
  ): InputValueDefinitionNode[] => {
    const usable = fields.filter(
      (field) =>
        (isFilterable(field, face) || (field.type.kind === 'relation' && crossingTypeName(field))) &&
        !isReserved(emission, field),
    );
    const self = typeNames.where(face, stem);
    return [
      ...usable.map(condition),
      ...(hasPresence && !usable.some(({ name }) => name === 'exists') ? [EXISTS] : []),
      inputValue('and', wrapped(self, [false, true]), 'All of these hold.'),
      inputValue('or', wrapped(self, [false, true]), 'At least one of these holds.'),
      inputValue('not', named(self), 'This does not hold.'),
    ];
  };
  if (shape.kind === 'entry') {
    define(shape.stem, noun, [
      inputValue('key', required('String'), 'The key to look at.'),
      condition(valueFieldOf(shape)),
    ]);
    return;
  }
  const variants = shape.variants.map(({ name, stem, fields }) =>
    inputValue(
      variantMember(name),
      named(define(stem, `${noun} (${inWords(name)})`, membersOf(stem, fields, false))),
      `It is the variant ${name}, and these conditions hold.`,
    ),
  );
  define(shape.stem, noun, [
    ...membersOf(shape.stem, shape.fields, shape.kind !== 'document' || face === 'compact'),
    ...variants,
  ]);
  // Other resources' lists of references and their relations take this.
  if (shape.kind === 'document' && face === 'compact')
    emission.registry.define(listWhereType(typeNames.where(face, shape.stem)), emission.origin(shape));
}

function isReserved({ reporter }: Emission, { name, path }: Field): boolean {
  if (WHERE_LOGIC.has(name)) {
    reporter.warn(
      path,
      `In "where", "${name}" combines conditions, so only "filter" reaches this field. Rename it with "name".`,
    );
  }
  return WHERE_LOGIC.has(name);
}

function whereTypeName(emission: Emission, shape: Shape, field: Field, type: FieldType, face: Face): string {
  const { registry } = emission;
  const shared = (scalar: string): string =>
    registry.share(typeNames.valueWhere(emission.scalar(scalar, field)), (name) =>
      inputType(name, `Conditions on a value of type ${scalar}. All must hold.`, valueOperators(scalar)),
    );
  switch (type.kind) {
    case 'scalar':
      return shared(type.comparedAs);
    case 'reference':
    case 'relation':
      return shared('ID');
    case 'object':
    case 'map':
      return typeNames.where(face, type.shape.stem);
    case 'enum': {
      const name = typeNames.valueWhere(emission.leaf(type, shape, field));
      if (!emission.isFirst(name)) return name;
      const node = inputType(
        name,
        `Conditions on a value of ${type.name}. All must hold.`,
        valueOperators(type.name),
      );
      return registry.define(node, emission.origin(shape, field));
    }
    case 'list': {
      const item = whereTypeName(emission, shape, field, type.item, face);
      const name = typeNames.listWhere(item);
      const build = (): InputObjectTypeDefinitionNode => listWhereType(item);
      if (registry.isShared(item)) return registry.share(name, build);
      return emission.isFirst(name)
        ? registry.define(build(), emission.origin(shapeIn(field) ?? shape, field))
        : name;
    }
  }
}

function listWhereType(item: string): InputObjectTypeDefinitionNode {
  return inputType(typeNames.listWhere(item), 'Conditions on a list. All must hold.', [
    inputValue('some', named(item), 'At least one item matches.'),
    inputValue('every', named(item), 'All items match. An empty list does.'),
    inputValue('none', named(item), 'No item matches.'),
    EXISTS,
  ]);
}

function valueOperators(type: string): InputValueDefinitionNode[] {
  const comparisons = type === 'JSON' ? [] : Object.entries(COMPARISONS);
  return [
    inputValue('eq', named(type), 'Equal to this. null also matches a missing value.'),
    inputValue('ne', named(type), 'Not equal to this.'),
    inputValue('in', wrapped(type, [true, true]), 'Equal to one of these.'),
    inputValue('nin', wrapped(type, [true, true]), 'Equal to none of these.'),
    ...comparisons.map(([name, meaning]) => inputValue(name, named(type), `${meaning} this.`)),
    ...(type === 'String' ? TEXT_OPERATORS : []),
    EXISTS,
  ];
}
