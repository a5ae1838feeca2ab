import type { FieldDefinitionNode } from 'graphql';
import { VIEWS, type Face, type View } from '../config/vocabulary.js';
import { baseStem, concreteStems } from '../model/links.js';
import type { Field, Shape } from '../model/resource.js';
import { fieldsOf, innermost, shapeIn, shapesWith } from '../model/traverse.js';
import { typeNames } from '../naming/generated-names.js';
import { interfaceType, objectType, unionType } from './definition-nodes.js';
import { AUDIENCES, describeField, inWords, shapeNoun } from './descriptions.js';
import type { Emission } from './emission.js';
import { outputField, outputTypeName } from './output-field.js';
import type { TypeOutline } from './type-outline.js';

/** The objects of each view, with the interface and the union over them. */
export function emitObjects(emission: Emission): void {
  const { shapes, settings } = emission.resource;
  const withInterface = shapesWith(
    settings.styles.includes('classic') ? shapes : [],
    (field, shape, innerHasOne) =>
      shape.types.interface && shape.fields.includes(field) && isShared(emission, shape, field, innerHasOne),
  );
  for (const shape of shapes) {
    if (viewsOf(shape).length > 0) emitShape(emission, shape, withInterface);
  }
}

function emitShape(emission: Emission, shape: Shape, withInterface: ReadonlySet<Shape>): void {
  const { registry, resource } = emission;
  const noun = shapeNoun(shape, resource);
  const origin = emission.origin(shape);
  const outline = outlineOf(emission, shape);
  const descriptions = new Map(fieldsOf(shape).map((field) => [field, describeField(field, noun)]));
  const fieldsIn = (face: Face, fields: readonly Field[]): FieldDefinitionNode[] =>
    fields
      .map((field) => {
        const name = outputTypeName(emission, shape, field, face);
        return name
          ? outputField(emission, field, face, name, field.nullable[face], descriptions.get(field) ?? '')
          : undefined;
      })
      .filter((node) => node !== undefined);
  const overViews = withInterface.has(shape) ? [typeNames.interface(shape.stem)] : [];

  for (const face of resource.faces.filter((each) => shape.types.object[each])) {
    const interfaces = face === 'compact' ? [] : overViews;
    const name = typeNames.object(face, shape.stem);
    const seenAs = (what: string): string => `One ${what}, as ${AUDIENCES[face]} may see it.`;
    const description = shape.description ?? seenAs(noun);
    const fields = fieldsIn(face, shape.fields);
    if (shape.variants.length === 0) {
      registry.define(objectType(name, description, fields, interfaces), origin, outline);
      continue;
    }
    registry.define(interfaceType(name, description, fields, interfaces), origin, { ...outline, face });
    const plain = { name: 'of no variant', stem: baseStem(shape.stem), fields: [] };
    for (const variant of [plain, ...shape.variants]) {
      const node = objectType(
        typeNames.object(face, variant.stem),
        seenAs(`${noun} (${inWords(variant.name)})`),
        [...fields, ...fieldsIn(face, variant.fields)],
        [name, ...interfaces],
      );
      registry.define(node, origin, outline);
    }
  }

  for (const name of overViews) {
    const fields = shape.fields.flatMap((field) => {
      const inner = shapeIn(field);
      if (!isShared(emission, shape, field, inner !== undefined && withInterface.has(inner))) return [];
      const views = viewsOf(shape);
      const typeName = inner
        ? typeNames.interface(inner.stem)
        : outputTypeName(emission, shape, field, views[0] ?? 'self');
      const nullable = field.nullable.self.map((_, index) =>
        views.some((view) => field.nullable[view][index]),
      );
      return typeName
        ? outputField(emission, field, 'self', typeName, nullable, descriptions.get(field) ?? '')
        : [];
    });
    registry.define(interfaceType(name, `What every view of one ${noun} has.`, fields), origin, outline);
  }
  if (shape.types.union && resource.settings.styles.includes('classic')) {
    const members = viewsOf(shape).flatMap((view) =>
      concreteStems(shape).map((stem) => typeNames.object(view, stem)),
    );
    registry.define(
      unionType(typeNames.union(shape.stem), `One ${noun}, in any view.`, members),
      origin,
      outline,
    );
  }
}

function viewsOf({ types }: Shape): View[] {
  return VIEWS.filter((view) => types.object[view]);
}

/** Whether every view has a field, with one type or with types that share an interface. */
function isShared(emission: Emission, shape: Shape, field: Field, innerHasInterface: boolean): boolean {
  if (!field.inInterface) return false;
  const names = viewsOf(shape).map((view) => outputTypeName(emission, shape, field, view));
  if (names.includes(undefined)) return false;
  return shapeIn(field) ? innerHasInterface : names.every((name) => name === names[0]);
}

function outlineOf(emission: Emission, shape: Shape): TypeOutline {
  const namesOf = (test: (field: Field) => boolean): Set<string> =>
    new Set(
      fieldsOf(shape)
        .filter(test)
        .map(({ name }) => name),
    );
  return emission.outline(shape.kind === 'document' ? 'document' : 'embedded', {
    shape,
    fragments: shape.types.fragment,
    omitted: namesOf(({ inFragments }) => !inFragments),
    references: namesOf((field) => {
      const type = innermost(field.type);
      return (
        type.kind === 'relation' ||
        (type.kind === 'reference' && type.models.some((model) => emission.links(model)))
      );
    }),
    custom: shape.fragments,
  });
}
