import type { InputValueDefinitionNode } from 'graphql';
import { editKindOf, editedShapes } from '../model/edits.js';
import type { Field, Shape } from '../model/resource.js';
import { shapeIn } from '../model/traverse.js';
import { typeNames, variantMember } from '../naming/generated-names.js';
import { inputType, inputValue, named, required, wrapped } from './definition-nodes.js';
import { inWords, shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';
import { inputTypeName } from './emit-inputs.js';

/** The input of `edit`, unless the resource has nothing to edit. */
export function emitEdit(emission: Emission): string | undefined {
  const { shape } = emission.resource;
  const edited = editedShapes(shape);
  return edited.has(shape) ? emitShapeEdit(emission, shape, edited) : undefined;
}

function emitShapeEdit(emission: Emission, shape: Shape, edited: ReadonlySet<Shape>): string {
  const name = typeNames.edit(shape.stem);
  if (!emission.isFirst(name)) return name;
  const noun = shapeNoun(shape, emission.resource);
  const define = (stem: string, what: string, members: readonly InputValueDefinitionNode[]): string =>
    emission.registry.define(
      inputType(typeNames.edit(stem), `Changes in place to one ${what}. Concurrent ones all count.`, members),
      emission.origin(shape),
    );
  const membersOf = (stem: string, fields: readonly Field[]): InputValueDefinitionNode[] =>
    fields.flatMap((field) => {
      const kind = editKindOf(field);
      const inner = shapeIn(field);
      const type =
        kind === 'object'
          ? inner && edited.has(inner) && emitShapeEdit(emission, inner, edited)
          : kind &&
            (kind === 'number'
              ? emitNumberEdit(emission, field)
              : emitListEdit(emission, shape, stem, field));
      return type ? inputValue(field.name, named(type), `Changes \`${field.name}\`.`, field.deprecated) : [];
    });
  const variants = shape.variants.flatMap((variant) => {
    const members = membersOf(variant.stem, variant.fields);
    if (members.length === 0) return [];
    const type = define(variant.stem, `${noun} (${inWords(variant.name)})`, members);
    return inputValue(
      variantMember(variant.name),
      named(type),
      `Changes the fields of the variant ${variant.name}.`,
    );
  });
  return define(shape.stem, noun, [...membersOf(shape.stem, shape.fields), ...variants]);
}

function emitNumberEdit(emission: Emission, field: Field): string {
  const { type } = field;
  const instance = 'storage' in type ? type.storage.instance : '';
  const isWhole = instance === 'Int32' || (type.kind === 'scalar' && type.comparedAs === 'Int');
  const exact = instance === 'BigInt' ? 'BigInt' : instance === 'Decimal128' ? 'Decimal' : undefined;
  const scalar = emission.scalar(exact ?? (isWhole ? 'Int' : 'Float'), field);
  return emission.registry.share(`${scalar}EditInput`, (name) =>
    inputType(name, 'A change to a number.', [
      inputValue('inc', required(scalar), 'Adds this, which may be negative.'),
    ]),
  );
}

function emitListEdit(emission: Emission, shape: Shape, stem: string, field: Field): string {
  const items = wrapped(inputTypeName(emission, shape, field, 'update', 'compact') ?? 'ID', [false, true]);
  const inner = shapeIn(field);
  const ofValues = [
    inputValue('add', items, 'Appends those of these that are not there yet.'),
    inputValue('remove', items, 'Takes these out, wherever they stand.'),
  ];
  const byId = [
    inputValue('remove', wrapped('ID', [false, true]), 'Takes out the items with these ids.'),
    inputValue('update', items, 'Merges each of these into the item with its id.'),
  ];
  const members = inner
    ? [inputValue('add', items, 'Appends these items.'), ...(inner.key ? byId : [])]
    : ofValues;
  const name = typeNames.listEdit(stem, field.name);
  const node = inputType(name, `One change to \`${field.name}\`. Give exactly one member.`, members);
  return emission.registry.define(node, emission.origin(shape, field));
}
