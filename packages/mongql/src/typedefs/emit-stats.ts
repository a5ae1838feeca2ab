import type { FieldDefinitionNode, InputValueDefinitionNode } from 'graphql';
import type { Field, LeafType, Shape } from '../model/resource.js';
import { DATE_UNITS, MEASURES, fieldsFor, isDate, leafFor, type StatUse } from '../model/statistics.js';
import { typeNames } from '../naming/generated-names.js';
import {
  enumType,
  field,
  inputType,
  inputValue,
  named,
  objectType,
  required,
  wrapped,
} from './definition-nodes.js';
import { inWords, shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitOrderBy, emitSortDirection } from './emit-order-by.js';

const MEANINGS: Readonly<Record<StatUse, string>> = {
  sum: 'sum',
  avg: 'average',
  min: 'least value',
  max: 'greatest value',
  key: "group's value",
};
const BY_VALUE = ['VALUE', 'One group for each value. A list is grouped by its items.'] as const;

/** The type of `postStats`, with all that it needs. */
export function emitStats(emission: Emission): string {
  const { resource, registry } = emission;
  const { shape, name } = resource;
  const plural = inWords(resource.nouns.plural);
  const measures = MEASURES.filter((measure) => fieldsFor(measure, shape).length > 0);
  const figures = [
    field('count', required('Int'), 'How many documents there are.'),
    ...measures.map((measure) =>
      field(
        measure,
        required(emitValues(emission, measure, shape)),
        `The ${MEANINGS[measure]} of each field.`,
      ),
    ),
  ];
  const define = (part: string, description: string, fields: readonly FieldDefinitionNode[]): string =>
    registry.define(objectType(typeNames.stats(name, part), description, fields), emission.origin());
  if (fieldsFor('key', shape).length === 0) return define('', `Figures on a set of ${plural}.`, figures);

  const key = field('key', required(emitValues(emission, 'key', shape)), 'The values of the fields in `by`.');
  const group = define('group', `Figures on the ${plural} that share a key.`, [key, ...figures]);
  const direction = named(emitSortDirection(emission));
  const order = inputType(typeNames.groupOrder(name), 'One figure to sort groups by.', [
    inputValue('key', direction, 'Sorts by the fields in `by`.'),
    inputValue('count', direction, 'Sorts by the count.'),
    ...measures.map((measure) =>
      inputValue(
        measure,
        named(emitOrderBy(emission, 'compact')),
        `Sorts by the ${MEANINGS[measure]} of a field.`,
      ),
    ),
  ]);
  const groups = field('groups', wrapped(group, [false, false]), 'The same figures for each group.', [
    inputValue(
      'by',
      wrapped(emitGroupBy(emission, shape), [false, false]),
      'What to group by, one field to an item.',
    ),
    inputValue('timezone', named('String'), 'Where days begin, such as "Europe/Oslo". UTC by default.'),
    inputValue(
      'orderBy',
      wrapped(registry.define(order, emission.origin()), [false, true]),
      'The order. It ends on the key.',
    ),
    inputValue('limit', named('Int'), 'At most this many groups.'),
  ]);
  return define('', `Figures on a set of ${plural}.`, [...figures, groups]);
}

function emitValues(emission: Emission, use: StatUse, shape: Shape): string {
  const name = typeNames.stats(shape.stem, use);
  if (!emission.isFirst(name)) return name;
  const fields = fieldsFor(use, shape).map((each) => {
    const leaf = leafFor(use, each);
    const type = leaf
      ? valueTypeName(emission, use, shape, each, leaf)
      : emitValues(emission, use, innerOf(each));
    return field(each.name, leaf ? named(type) : required(type), `The ${MEANINGS[use]} of \`${each.name}\`.`);
  });
  const description = `The ${MEANINGS[use]} of each field of the ${shapeNoun(shape, emission.resource)}, or null where there is none.`;
  return emission.registry.define(objectType(name, description, fields), emission.origin(shape));
}

function valueTypeName(emission: Emission, use: StatUse, shape: Shape, of: Field, leaf: LeafType): string {
  const { instance } = leaf.storage;
  if (use === 'sum' && instance === 'BigInt') return emission.scalar('BigInt', of);
  if (use === 'sum' || use === 'avg')
    return emission.scalar(instance === 'BigInt' || instance === 'Decimal128' ? 'Decimal' : 'Float', of);
  if (use === 'key' && isDate(leaf)) return emission.scalar('DateTime', of);
  if (leaf.kind !== 'reference') return emission.leaf(leaf, shape, of);
  const link = emission.links(leaf.models[0] ?? '');
  return link ? typeNames.object('compact', link.name) : 'ID';
}

function emitGroupBy(emission: Emission, shape: Shape): string {
  const name = typeNames.groupBy(shape.stem);
  if (!emission.isFirst(name)) return name;
  const members = fieldsFor('key', shape).map((each): InputValueDefinitionNode => {
    const leaf = leafFor('key', each);
    const type = leaf ? emitUnits(emission, isDate(leaf)) : emitGroupBy(emission, innerOf(each));
    return inputValue(each.name, named(type), `Groups by \`${each.name}\`.`);
  });
  const description = `One field of the ${shapeNoun(shape, emission.resource)} to group by.`;
  return emission.registry.define(inputType(name, description, members), emission.origin(shape));
}

function emitUnits({ registry }: Emission, ofDates: boolean): string {
  if (!ofDates)
    return registry.share('GroupingEnum', (name) => enumType(name, 'How to group by a field.', [BY_VALUE]));
  const units = DATE_UNITS.map(
    (unit) =>
      [unit, `One group for each ${unit.toLowerCase()}${unit === 'WEEK' ? ', from Monday' : ''}.`] as const,
  );
  return registry.share('DateGroupingEnum', (name) =>
    enumType(name, "How to group by a date. A group's key is its first instant.", [BY_VALUE, ...units]),
  );
}

function innerOf({ type, path }: Field): Shape {
  if (type.kind !== 'object') throw new TypeError(`${path} is no embedded object.`);
  return type.shape;
}
