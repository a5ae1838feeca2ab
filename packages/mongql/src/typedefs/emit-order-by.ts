import type { Face } from '../config/vocabulary.js';
import { isFilterable, isOrdered } from '../model/querying.js';
import type { Field, Shape } from '../model/resource.js';
import { shapesReached, shapesWith } from '../model/traverse.js';
import { typeNames } from '../naming/generated-names.js';
import { enumType, inputType, inputValue, named } from './definition-nodes.js';
import { shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';

/** The `orderBy` input of a view, and those of its embedded objects. */
export function emitOrderBy(emission: Emission, face: Face): string {
  const { resource, registry } = emission;
  const name = typeNames.orderBy(face, resource.shape.stem);
  if (!emission.isFirst(name)) return name;
  const direction = emitSortDirection(emission);
  const sorts = (field: Field, innerSorts: boolean): boolean =>
    isFilterable(field, face) && (field.type.kind === 'object' ? innerSorts : isOrdered(field.type));
  const sortable = shapesWith(
    resource.shapes,
    (field, shape, inner) => shape.fields.includes(field) && sorts(field, inner),
  );
  const isSortable = (field: Field): boolean =>
    sorts(field, field.type.kind === 'object' && sortable.has(field.type.shape));
  const emit = (shape: Shape): void => {
    const members = shape.fields.filter(isSortable).map(({ name: member, type }) => {
      const typeName = type.kind === 'object' ? typeNames.orderBy(face, type.shape.stem) : direction;
      return inputValue(member, named(typeName), `Sorts by \`${member}\`.`);
    });
    const description = `One field of the ${shapeNoun(shape, resource)} to sort by.`;
    registry.define(
      inputType(typeNames.orderBy(face, shape.stem), description, members),
      emission.origin(shape),
    );
  };
  shapesReached(resource.shape, isSortable).forEach(emit);
  return name;
}

export function emitSortDirection({ registry }: Emission): string {
  return registry.share('SortDirection', (enumName) =>
    enumType(enumName, 'Which way to sort. Null and missing values come first when ascending.', [
      ['ASC', 'Smallest first.'],
      ['DESC', 'Largest first.'],
    ]),
  );
}
