import type { FieldDefinitionNode, InputValueDefinitionNode } from 'graphql';
import type { Nullability } from '../config/options.js';
import type { View } from '../config/vocabulary.js';
import { fixedView, relationViews, showsAll, type Link } from '../model/links.js';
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

const RELATION_ARGUMENTS: Readonly<Record<RelationType['result'], readonly InputValueDefinitionNode[]>> = {
  list: [
    inputValue('limit', named('Int'), 'At most this many for each parent.'),
    inputValue('skip', named('Int'), 'How many to pass over for each parent.'),
    SORT_ARGUMENT,
    FILTER_ARGUMENT,
  ],
  count: [FILTER_ARGUMENT],
  one: [],
};

/** The name of a field's innermost type in a view, or `undefined` when the view lacks the field. */
export function outputTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  view: View,
): string | undefined {
  if (!field.views[view]) return undefined;
  const type = innermost(field.type);
  switch (type.kind) {
    case 'scalar':
    case 'enum':
      return emission.leaf(type, shape, field);
    case 'object':
    case 'map':
      return typeNames.object(view, type.shape.stem);
    case 'reference':
      return referenceTypeName(emission, shape, field, type, view);
    case 'relation':
      return relationTypeName(emission, shape, field, type, view);
  }
}

export function outputField(
  emission: Emission,
  field: Field,
  typeName: string,
  nullable: Nullability,
  description: string,
): FieldDefinitionNode {
  const args = field.type.kind === 'relation' ? RELATION_ARGUMENTS[field.type.result] : undefined;
  if (args?.length) emission.scalar('JSON');
  return fieldNode(field.name, wrapped(typeName, nullable), description, args, field.deprecated);
}

function targetTypeName(link: Link, view: View): string {
  return link.hasInterface
    ? typeNames.interface(link.name)
    : typeNames.object(fixedView(link, view), link.name);
}

function referenceTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  type: ReferenceType,
  view: View,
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
  if (!type.chooser) return targetTypeName(first, view);
  if (emission.isFirst(type)) {
    const members = links.flatMap(({ views, stems }) =>
      views.flatMap((memberView) => stems.map((stem) => typeNames.object(memberView, stem))),
    );
    const node = unionType(
      type.chooser.union,
      `What \`${field.name}\` may refer to.`,
      [...new Set(members)].sort(),
    );
    emission.registry.define(node, emission.origin(shape, field), emission.outline('document'));
  }
  return type.chooser.union;
}

function relationTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  type: RelationType,
  view: View,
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
  if (!showsAll(local, view)) return undefined;
  return type.result === 'count' ? 'Int' : targetTypeName(link, view);
}
