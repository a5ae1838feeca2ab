import type { FieldDefinitionNode, InputValueDefinitionNode } from 'graphql';
import type { Nullability } from '../config/options.js';
import { styleOf, type Face } from '../config/vocabulary.js';
import { faceThrough, fixedView, relationViews, showsAll, type Link } from '../model/links.js';
import type { Field, ReferenceType, RelationType, Shape } from '../model/resource.js';
import { fieldsAlong, innermost } from '../model/traverse.js';
import { typeNames } from '../naming/generated-names.js';
import { field as fieldNode, inputValue, named, unionType, wrapped } from './definition-nodes.js';
import type { Emission } from './emission.js';

export const FILTER_ARGUMENT = inputValue(
  'filter',
  named('JSON'),
  'A MongoDB filter over the fields of this view, as an object or as JSON text.',
);
export const SORT_ARGUMENT = inputValue(
  'sort',
  named('String'),
  'The fields to sort by, such as "-age,name".',
);

const SLICE_ARGUMENTS = [
  inputValue('limit', named('Int'), 'At most this many for each parent.'),
  inputValue('skip', named('Int'), 'How many to pass over for each parent.'),
];

export function whereArgument(type: string): InputValueDefinitionNode {
  return inputValue('where', named(type), 'Typed conditions.');
}

export function orderByArgument(type: string): InputValueDefinitionNode {
  return inputValue(
    'orderBy',
    wrapped(type, [false, true]),
    'The order, one field to an item. It ends on the id.',
  );
}

/** There is none where nobody can hold a role. */
export function roleArguments({ name, views }: Pick<Link, 'name' | 'views'>): InputValueDefinitionNode[] {
  const description = 'Keeps the documents on which you hold this role.';
  return views.includes('self') ? [inputValue('as', named(typeNames.role(name)), description)] : [];
}

/** The name of a field's innermost type in a view, or `undefined` when the view lacks the field. */
export function outputTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  face: Face,
): string | undefined {
  if (!field.views[face]) return undefined;
  const type = innermost(field.type);
  switch (type.kind) {
    case 'scalar':
    case 'enum':
      return emission.leaf(type, shape, field);
    case 'object':
    case 'map':
      return typeNames.object(face, type.shape.stem);
    case 'reference':
      return referenceTypeName(emission, shape, field, type, face);
    case 'relation':
      return relationTypeName(emission, shape, field, type, face);
  }
}

export function outputField(
  emission: Emission,
  field: Field,
  face: Face,
  typeName: string,
  nullable: Nullability,
  description: string,
): FieldDefinitionNode {
  const args = field.type.kind === 'relation' ? relationArguments(emission, field.type, face) : undefined;
  return fieldNode(field.name, wrapped(typeName, nullable), description, args, field.deprecated);
}

function relationArguments(
  emission: Emission,
  { model, result }: RelationType,
  face: Face,
): InputValueDefinitionNode[] {
  const link = emission.links(model);
  if (result === 'one' || !link) return [];
  if (face !== 'compact') {
    emission.scalar('JSON');
    return result === 'count' ? [FILTER_ARGUMENT] : [...SLICE_ARGUMENTS, SORT_ARGUMENT, FILTER_ARGUMENT];
  }
  const conditions = [whereArgument(typeNames.where(face, link.name)), ...roleArguments(link)];
  if (result === 'count') return conditions;
  return [...conditions, orderByArgument(typeNames.orderBy(face, link.name)), ...SLICE_ARGUMENTS];
}

function targetTypeName(link: Link, face: Face): string {
  if (face === 'compact') return typeNames.object(face, link.name);
  return link.hasInterface
    ? typeNames.interface(link.name)
    : typeNames.object(fixedView(link, face), link.name);
}

function referenceTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  type: ReferenceType,
  face: Face,
): string {
  const links = type.models.flatMap((model) => {
    const link = emission.links(model);
    if (!link && !emission.links.closed(model)) {
      const outcome =
        type.models.length === 1 ? 'the field stays an ID' : 'such a reference cannot be followed';
      emission.reporter.warn(
        field.path,
        `This refers to the model "${model}", which is not a resource of this API, so ${outcome}. Add that resource, or set "scalar: 'ID'".`,
      );
    }
    return link ?? [];
  });
  const [first] = links;
  if (!first) return 'ID';
  if (!type.chooser) return targetTypeName(first, face);
  const name = typeNames.choice(face, type.chooser.union);
  if (emission.isFirst(type, styleOf(face))) {
    const members = links.flatMap(({ views, stems }) =>
      views.flatMap((view) => stems.map((stem) => typeNames.object(faceThrough(face, view), stem))),
    );
    const node = unionType(name, `What \`${field.name}\` may refer to.`, [...new Set(members)].sort());
    const outline = emission.outline('document', { face: face === 'compact' ? face : undefined });
    emission.registry.define(node, emission.origin(shape, field), outline);
  }
  return name;
}

function relationTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  type: RelationType,
  face: Face,
): string | undefined {
  const link = emission.links(type.model);
  const local =
    fieldsAlong(shape, type.localField) ?? (type.localField === 'id' && shape.key ? [shape.key] : undefined);
  const leaveOut = (reason: string): undefined => {
    emission.reporter.warn(
      field.path,
      `This populate virtual is left out: ${reason}, or set "attach: false".`,
    );
    return undefined;
  };
  if (!link && emission.links.closed(type.model)) return undefined;
  if (!link) return leaveOut(`the model "${type.model}" is not a resource of this API. Add that resource`);
  if (!local) return leaveOut(`its localField "${type.localField}" is no path here. Correct it`);
  if (link.resource && relationViews(type, link.resource).length === 0) {
    return leaveOut(
      `no view of ${link.name} has its foreignField "${type.foreignField}". Correct or show that path`,
    );
  }
  if (!showsAll(local, face)) return undefined;
  return type.result === 'count' ? 'Int' : targetTypeName(link, face);
}
