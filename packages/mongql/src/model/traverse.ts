import type { DeleteRule, Field, FieldType, ListType, Shape } from './resource.js';

/** A model object while it is being read. */
export type Draft<Type> = { -readonly [Key in keyof Type]: Type[Key] };

/** The type inside any lists. */
export function innermost(type: FieldType): Exclude<FieldType, ListType> {
  return type.kind === 'list' ? innermost(type.item) : type;
}

/** How many GraphQL lists stand around the innermost type. */
export function listDepth(type: FieldType): number {
  if (type.kind === 'list') return 1 + listDepth(type.item);
  return type.kind === 'map' || (type.kind === 'relation' && type.result === 'list') ? 1 : 0;
}

/** The embedded shape that a field holds, if any. */
export function shapeIn({ type }: Field): Shape | undefined {
  const inner = innermost(type);
  return inner.kind === 'object' || inner.kind === 'map' ? inner.shape : undefined;
}

/** A shape's own fields and those of its variants. */
export function fieldsOf(shape: Shape): readonly Field[] {
  return shape.variants.length === 0
    ? shape.fields
    : [shape, ...shape.variants].flatMap(({ fields }) => fields);
}

/** The `value` field of a map's entry. */
export function valueFieldOf(entry: Shape): Field {
  const [, value] = entry.fields;
  if (!value) throw new TypeError(`${entry.stem} is not the entry of a map.`);
  return value;
}

/** The fields along a stored dotted path, or `undefined` when it leaves the schema. */
export function fieldsAlong(shape: Shape, path: string): Field[] | undefined {
  const fields = fieldsTowards(shape, path);
  return fields.length === path.split('.').length ? fields : undefined;
}

/** The fields along a stored dotted path, for as long as it stays in the schema. */
export function fieldsTowards(shape: Shape, path: string): Field[] {
  const fields: Field[] = [];
  let current: Shape | undefined = shape;
  for (const key of path.split('.')) {
    const field: Field | undefined = current && fieldsOf(current).find((candidate) => candidate.key === key);
    if (!field) break;
    fields.push(field);
    current = shapeIn(field);
  }
  return fields;
}

/** Like `fieldsAlong`, with the field of each variant where several keep one under a key. */
export function allFieldsAlong(shape: Shape, path: string): Field[] | undefined {
  const all: Field[] = [];
  let shapes = [shape];
  for (const key of path.split('.')) {
    const fields = shapes.flatMap(fieldsOf).filter((field) => field.key === key);
    if (fields.length === 0) return undefined;
    all.push(...fields);
    shapes = fields.flatMap((field) => shapeIn(field) ?? []);
  }
  return all;
}

/** The fields that a relation's value tells of, beside its own. */
export function localFieldsOf(shape: Shape, { type }: Field): readonly Field[] {
  return (type.kind === 'relation' && fieldsAlong(shape, type.localField)) || [];
}

/** The shapes that hold, at any depth, a field that passes the test. Shapes may contain themselves. */
export function shapesWith(
  shapes: readonly Shape[],
  holds: (field: Field, shape: Shape, innerHolds: boolean) => boolean,
): Set<Shape> {
  const found = new Set<Shape>();
  const deepestFirst = shapes.toReversed();
  for (let size = -1; size !== found.size;) {
    size = found.size;
    for (const shape of deepestFirst) {
      if (found.has(shape)) continue;
      const passes = (field: Field): boolean => {
        const inner = shapeIn(field);
        return holds(field, shape, inner !== undefined && found.has(inner));
      };
      if (fieldsOf(shape).some(passes)) found.add(shape);
    }
  }
  return found;
}

/** A shape and those reached from it through the fields that pass the test. */
export function shapesReached(from: Shape, through: (field: Field) => boolean): Set<Shape> {
  const reached = new Set([from]);
  for (const shape of reached) {
    for (const field of fieldsOf(shape)) {
      const inner = shapeIn(field);
      if (inner && through(field)) reached.add(inner);
    }
  }
  return reached;
}

/** The stored path that names the model of a `refPath`. */
export function chooserPathOf({ path, field }: DeleteRule): string | undefined {
  const type = innermost(field.type);
  const chooser = type.kind === 'reference' ? type.chooser : undefined;
  return chooser && (chooser.from === 'root' ? '' : path.slice(0, -field.key.length)) + chooser.path;
}

/** The first key of a dotted path. */
export function topKey(path: string): string {
  return path.replace(/\..*/s, '');
}
