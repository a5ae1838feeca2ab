import type { InputValueDefinitionNode } from 'graphql';
import { INPUTS, type Input, type Style } from '../config/vocabulary.js';
import type { Field, ReferenceType, Shape } from '../model/resource.js';
import { innermost } from '../model/traverse.js';
import { typeNames, variantMember } from '../naming/generated-names.js';
import { inputType, inputValue, named, wrapped } from './definition-nodes.js';
import { describeField, inWords, shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';
import { emitIdKey } from './emit-keys.js';

const PURPOSES: Readonly<Record<Input, (noun: string) => string>> = {
  create: (noun) => `The values of a new ${noun}.`,
  update: (noun) =>
    `Changes to one ${noun}. An omitted field is kept, null clears it, and a list is replaced.`,
};

export function emitInputs(emission: Emission): void {
  const { shapes, settings } = emission.resource;
  for (const style of new Set(settings.styles)) {
    for (const shape of shapes)
      for (const input of INPUTS) if (shape.types.input[input]) emitInput(emission, shape, input, style);
  }
}

function emitInput(emission: Emission, shape: Shape, input: Input, style: Style): void {
  const noun = shapeNoun(shape, emission.resource);
  const define = (stem: string, what: string, members: readonly InputValueDefinitionNode[]): string =>
    emission.registry.define(
      inputType(typeNames.input(style, input, stem), PURPOSES[input](what), members),
      emission.origin(shape),
    );
  const membersOf = (fields: readonly Field[]): InputValueDefinitionNode[] =>
    fields
      .map((field) => {
        // The compact style names the document to update with `by`.
        if (style === 'compact' && input === 'update' && field === emission.resource.key) return undefined;
        const name = field.inputs[input] && inputTypeName(emission, shape, field, input, style);
        return name
          ? inputValue(
              field.name,
              wrapped(name, field.nullable[input]),
              describeField(field, noun),
              field.deprecated,
            )
          : undefined;
      })
      .filter((node) => node !== undefined);
  const variants = (input === 'create' && shape.createsBaseOnly ? [] : shape.variants).map(
    ({ name, stem, fields }) => {
      const members = membersOf(fields);
      const type = members.length > 0 ? define(stem, `${noun} (${inWords(name)})`, members) : 'Boolean';
      return inputValue(
        variantMember(name),
        named(type),
        `Says that this is the variant ${name}. Name one variant at most.`,
      );
    },
  );
  const members = [...membersOf(shape.fields), ...variants];
  define(shape.stem, noun, members);
  if (style === 'compact' && input === 'update' && shape.kind === 'document')
    emitUpsertInput(emission, members);
}

/** The update's members, and those that only a create has. */
function emitUpsertInput(emission: Emission, ofUpdate: readonly InputValueDefinitionNode[]): void {
  const { name, shape, mutations, nouns } = emission.resource;
  if (!mutations.some(({ isUpsert }) => isUpsert)) return;
  const ofCreate = shape.fields.flatMap((field) => {
    const type =
      field.inputs.create &&
      !field.inputs.update &&
      inputTypeName(emission, shape, field, 'create', 'compact');
    if (!type) return [];
    const description = `\`${field.name}\` of a new document. A stored one keeps its own.`;
    return inputValue(
      field.name,
      wrapped(type, field.nullable.create.with(-1, true)),
      description,
      field.deprecated,
    );
  });
  const description = `Changes to one ${inWords(nouns.singular)}, or the values of a new one.`;
  emission.registry.define(
    inputType(typeNames.upsert(name), description, [...ofUpdate, ...ofCreate]),
    emission.origin(),
  );
}

export function inputTypeName(
  emission: Emission,
  shape: Shape,
  field: Field,
  input: Input,
  style: Style,
): string | undefined {
  const type = innermost(field.type);
  switch (type.kind) {
    case 'scalar':
    case 'enum':
      return emission.leaf(type, shape, field);
    case 'reference':
      return style === 'compact' ? keyTypeName(emission, type) : 'ID';
    case 'object':
    case 'map':
      return typeNames.input(style, input, type.shape.stem);
    case 'relation':
      return undefined;
  }
}

/** A reference that is served as an ID is written as one. */
function keyTypeName(emission: Emission, { models, chooser }: ReferenceType): string {
  const link = models.map((model) => emission.links(model)).find(Boolean);
  if (!link) return 'ID';
  return chooser ? emitIdKey(emission) : typeNames.key(link.name);
}
