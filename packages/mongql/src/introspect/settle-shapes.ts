import type { Nullability } from '../config/options.js';
import type { TypeSettings } from '../config/settings.js';
import { INPUTS, VIEWS, recordOf, withCompact, type Input, type View } from '../config/vocabulary.js';
import type { Field, Shape } from '../model/resource.js';
import {
  fieldsOf,
  innermost,
  listDepth,
  localFieldsOf,
  shapeIn,
  shapesReached,
  shapesWith,
  valueFieldOf,
  type Draft,
} from '../model/traverse.js';
import type { Reading } from './reading.js';

/** Takes out whatever depends on a part that is off or empty, so that no type is empty and none dangles. */
export function settleShapes(
  root: Shape,
  shapes: readonly Shape[],
  mayUpdate: boolean,
  reading: Reading,
): void {
  const fields = shapes.flatMap(fieldsOf) as Draft<Field>[];
  const objects = recordOf(VIEWS, (view) => settleView(root, shapes, fields, view, reading));
  protectListItems(shapes, fields, mayUpdate, reading);
  if (reading.settings.readers) keepUnwritable(fields);
  const isClosed = reading.settings.readers !== undefined && VIEWS.every((view) => objects[view].size === 0);
  const inputs = recordOf(INPUTS, (input) =>
    isClosed ? new Set() : settleInput(root, shapes, fields, input),
  );
  for (const shape of shapes as Draft<Shape>[]) {
    const object = withCompact((view) => objects[view].has(shape));
    const hasObject = object.compact;
    const types: TypeSettings = {
      ...shape.types,
      object,
      input: recordOf(INPUTS, (input) => inputs[input].has(shape)),
      interface: shape.types.interface && hasObject,
      union: shape.types.union && hasObject && shape.kind !== 'entry',
    };
    shape.types = types;
  }
  if (reading.settings.readers || fields.some(({ readRoles }) => readRoles)) mergeViews(shapes);
  breakRequiredCycles(shapes);
  spreadDocumentNeeds(shapes, fields);
}

function settleView(
  root: Shape,
  shapes: readonly Shape[],
  fields: Draft<Field>[],
  view: View,
  reading: Reading,
): Set<Shape> {
  const exists = root.types.object[view];
  const dropsEmbedded = reading.settings.viewsWithoutEmbedded.includes(view);
  const filled = shapesWith(shapes, (field, shape, innerFilled) => {
    if (!exists || !shape.types.object[view] || !field.views[view]) return false;
    // An id alone says nothing, and a relation may yet go when resources are linked.
    return shapeIn(field) ? innerFilled : field.role !== 'key' && field.type.kind !== 'relation';
  });
  for (const field of fields) {
    const inner = shapeIn(field);
    const dropped = dropsEmbedded && innermost(field.type).kind === 'object';
    if (inner && (!filled.has(inner) || dropped || (dropsEmbedded && holdsObjects(inner)))) {
      field.views = { ...field.views, [view]: false };
    }
  }
  return exists ? shapesReached(root, (field) => field.views[view]) : new Set();
}

function holdsObjects(shape: Shape): boolean {
  const inner = shape.kind === 'entry' ? shapeIn(valueFieldOf(shape)) : undefined;
  return shape.kind !== 'entry' || (inner !== undefined && holdsObjects(inner));
}

function settleInput(
  root: Shape,
  shapes: readonly Shape[],
  fields: Draft<Field>[],
  input: Input,
): Set<Shape> {
  const filled = shapesWith(shapes, (field, shape, innerFilled) => {
    if (!root.types.input[input] || !shape.types.input[input]) return false;
    if (shape.variants.length > 0 && !(input === 'create' && shape.createsBaseOnly)) return true;
    const isContent = field.role !== 'key' || (input === 'create' && shape.kind !== 'entry');
    return field.inputs[input] && (shapeIn(field) ? innerFilled : isContent);
  });
  for (const field of fields) {
    const inner = shapeIn(field);
    if (inner && !filled.has(inner)) field.inputs = { ...field.inputs, [input]: false };
  }
  return filled.has(root) ? shapesReached(root, (field) => field.inputs[input]) : new Set();
}

/** Replacing a list would lose what its items hold beyond the client's reach, unless ids can match them up. */
function protectListItems(
  shapes: readonly Shape[],
  fields: Draft<Field>[],
  mayUpdate: boolean,
  { reporter }: Reading,
): void {
  const guarded = shapesWith(shapes, (field, shape, innerGuarded) => {
    if (field.role !== 'stored') return false;
    const isSeen = VIEWS.some((view) => field.views[view]);
    const isForSome = field.readRoles !== undefined || field.writers !== undefined;
    return innerGuarded || !field.inputs.update || !shape.types.input.update || !isSeen || isForSome;
  });
  for (const field of fields) {
    const item = shapeIn(field);
    if (field.type.kind !== 'list' || !item || item.key || !guarded.has(item)) continue;
    if (field.declared.writes.update === true || !field.inputs.update || !item.types.input.update) continue;
    field.inputs = { ...field.inputs, update: false };
    if (mayUpdate)
      reporter.warn(
        field.path,
        'This list is left out of the update input: its items have hidden, read-only or immutable fields and no _id, so replacing it would lose them. Give the items an _id, or set "writable: true".',
      );
  }
}

/** Otherwise `account: null` would lift a ban that is stored under it. */
function keepUnwritable(fields: Draft<Field>[]): void {
  for (const field of fields)
    field.isKept ||= field.role === 'stored' && !field.inputs.update && !field.isSetByServer;
}

/** Gives the compact style each field that any view has. What only some readers of a type may read is nullable there. */
function mergeViews(shapes: readonly Shape[]): void {
  const nullableIf = (given: Nullability, isForSome: boolean): Nullability =>
    isForSome ? given.with(-1, true) : given;
  for (const shape of shapes) {
    const views = VIEWS.filter((view) => shape.types.object[view]);
    for (const field of fieldsOf(shape) as Draft<Field>[]) {
      const told = [field, ...localFieldsOf(shape, field)];
      const having = views.filter((view) => told.every((each) => each.views[view]));
      const self = nullableIf(
        field.nullable.self,
        told.some(({ readRoles }) => readRoles),
      );
      const nullable = { ...field.nullable, self };
      const merged = self.map((_, index) => having.some((view) => nullable[view][index]));
      nullable.compact = nullableIf(merged, having.length < views.length);
      field.views = { ...field.views, compact: having.length > 0 };
      field.nullable = nullable;
    }
  }
}

/** GraphQL forbids an input that must contain itself. */
function breakRequiredCycles(shapes: readonly Shape[]): void {
  for (const input of INPUTS) {
    const isForced = (field: Field): boolean =>
      listDepth(field.type) === 0 && field.nullable[input][0] === false;
    for (const shape of shapes) {
      for (const field of fieldsOf(shape) as Draft<Field>[]) {
        const inner = shapeIn(field);
        if (inner && isForced(field) && shapesReached(inner, isForced).has(shape)) {
          field.nullable = { ...field.nullable, [input]: [true] };
        }
      }
    }
  }
}

/** A getter deep inside a field needs the whole document, which it can reach by `ownerDocument()`. */
function spreadDocumentNeeds(shapes: readonly Shape[], fields: Draft<Field>[]): void {
  const needy = shapesWith(shapes, (field, _shape, innerNeedy) => innerNeedy || field.needsDocument);
  for (const field of fields) {
    const inner = shapeIn(field);
    if (!inner || !needy.has(inner)) continue;
    field.needsDocument = true;
    field.reads = undefined;
  }
}
