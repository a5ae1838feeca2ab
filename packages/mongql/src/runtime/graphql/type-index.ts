import { FACES, recordOf, type Face } from '../../config/vocabulary.js';
import { baseStem, concreteStems } from '../../model/links.js';
import type { Field, Resource, Row, Shape } from '../../model/resource.js';
import { shapeIn, shapesWith } from '../../model/traverse.js';
import { typeNames } from '../../naming/generated-names.js';
import { variantOf } from '../store/variant-of.js';
import type { Blueprint } from './blueprint.js';

const OBJECT_NAMES = new WeakMap<Shape, Record<Face, string>>();

/** A generated object type that holds a document, or an object inside one. */
export interface ObjectEntry {
  readonly name: string;
  readonly resource: Resource;
  readonly shape: Shape;
  readonly face: Face;
  /** Its generated fields, by GraphQL name. */
  readonly fields: ReadonlyMap<string, Field>;
}

const WRAPPER_FIELDS = new Set([
  'count',
  'pagination',
  'data',
  'edges',
  'pageInfo',
  'totalCount',
  'cursor',
  'node',
  'nodes',
  'kind',
  'id',
]);

/** Leads from GraphQL's type and field names back to the model. */
export class TypeIndex {
  readonly objects = new Map<string, ObjectEntry>();
  private readonly resources: ReadonlyMap<string, Resource>;
  private readonly replaced = new Set<string>();
  private readonly withUserCode = new Set<string>();
  private readonly shapesWithUserCode = new Map<Resource, Set<Shape>>();

  constructor(private readonly blueprint: Blueprint) {
    this.resources = new Map(blueprint.resources.map((resource) => [resource.name, resource]));
    for (const { type, member } of blueprint.ownResolvers) {
      this.replaced.add(`${type}.${member}`);
      this.withUserCode.add(type);
    }
    for (const resource of blueprint.resources) {
      for (const face of resource.faces) this.addFace(resource, face);
    }
  }

  resourceOf(typeName: string): Resource | undefined {
    return this.resources.get(this.blueprint.outlines.get(typeName)?.resource ?? '');
  }

  isReplaced(typeName: string, member: string): boolean {
    return this.withUserCode.has(typeName) && this.replaced.has(`${typeName}.${member}`);
  }

  /**
   * What reading a field of a concrete type asks of its resource's documents: nothing, a generated field's needs,
   * or `'document'` where code of the user's will see them.
   */
  needsOf(typeName: string, fieldName: string): Field | 'document' | undefined {
    const role = this.blueprint.outlines.get(typeName)?.role;
    if (role === undefined || role === 'embedded' || fieldName === '__typename') return undefined;
    if (this.isReplaced(typeName, fieldName)) return 'document';
    const entry = this.objects.get(typeName);
    if (!entry) return WRAPPER_FIELDS.has(fieldName) ? undefined : 'document';
    const field = entry.fields.get(fieldName);
    if (!field) return 'document';
    const inner = shapeIn(field);
    return inner && this.embedsUserCode(entry.resource).has(inner) ? 'document' : field;
  }

  /** Whether the user decides the type of a resource's documents, from any of their fields. */
  hasOwnTypeResolver(typeName: string): boolean {
    return this.isReplaced(typeName, '__resolveType') || this.isReplaced(typeName, '__isTypeOf');
  }

  private addFace(resource: Resource, face: Face): void {
    const add = (name: string, shape: Shape, fields: readonly (readonly [string, Field])[]): void => {
      const type = this.blueprint.types.get(name);
      if (!type || !('fields' in type) || this.resourceOf(name) !== resource) return;
      const defined = new Set(type.fields?.map((field) => field.name.value));
      const generated = new Map(
        fields.filter(([fieldName, field]) => field.views[face] && defined.has(fieldName)),
      );
      if (generated.size < defined.size) this.withUserCode.add(name);
      this.objects.set(name, { name, resource, shape, face, fields: generated });
    };
    for (const shape of resource.shapes.filter(({ types }) => types.object[face])) {
      for (const [index, stem] of concreteStems(shape).entries()) {
        const fields = [...shape.fields, ...(shape.variants[index - 1]?.fields ?? [])];
        add(
          typeNames.object(face, stem),
          shape,
          fields.map((field) => [field.name, field]),
        );
      }
    }
    const { key, nameField, shape } = resource;
    if (nameField && face !== 'compact')
      add(typeNames.nameAndId(face, resource.name), shape, [
        ['id', key],
        ['name', nameField],
      ]);
  }

  private embedsUserCode(resource: Resource): Set<Shape> {
    let shapes = this.shapesWithUserCode.get(resource);
    if (!shapes) {
      const hasUserCode = (shape: Shape): boolean =>
        concreteStems(shape).some((stem) =>
          FACES.some((face) => this.withUserCode.has(typeNames.object(face, stem))),
        );
      shapes = shapesWith(resource.shapes, (_field, shape, innerHas) => innerHas || hasUserCode(shape));
      this.shapesWithUserCode.set(resource, shapes);
    }
    return shapes;
  }
}

/** The concrete object type of a value in a face. A variant that the schema does not know is served as its base. */
export function objectTypeOf(shape: Shape, face: Face, row: Row): string {
  if (shape.variants.length === 0) return objectNamesOf(shape)[face];
  return typeNames.object(face, variantOf(shape, row)?.stem ?? baseStem(shape.stem));
}

/** Kept, since a name that is joined anew for each row must also be hashed anew to find its type. */
function objectNamesOf(shape: Shape): Record<Face, string> {
  let names = OBJECT_NAMES.get(shape);
  if (!names)
    OBJECT_NAMES.set(shape, (names = recordOf(FACES, (face) => typeNames.object(face, shape.stem))));
  return names;
}
