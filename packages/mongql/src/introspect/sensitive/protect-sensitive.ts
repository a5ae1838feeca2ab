import { INPUTS, VIEWS, recordOf, withCompact, type Input, type View } from '../../config/vocabulary.js';
import { isReadable } from '../../model/querying.js';
import type { Field, Shape } from '../../model/resource.js';
import { fieldsOf, shapeIn, shapesReached, type Draft } from '../../model/traverse.js';
import type { Reading } from '../reading.js';
import { findSensitive, isPrivilege } from './find-sensitive.js';

/** A sensitive path, with the views and the inputs that would have it if mongql did nothing. */
export interface Finding {
  readonly field: Field;
  readonly views: readonly View[];
  readonly inputs: readonly Input[];
}

/**
 * With `readers`, closes each sensitive path wherever its own options say nothing. Without, the SDL must stay as it is,
 * so a credential is only withheld from strangers when it is read.
 */
export function protectSensitive(root: Shape, shapes: readonly Shape[], reading: Reading): Finding[] {
  const kinds = findSensitive(shapes, reading);
  const found = shapes.flatMap((shape) =>
    (fieldsOf(shape) as Draft<Field>[]).flatMap((field) => {
      const kind = kinds.get(field);
      if (!kind) return [];
      const before = { views: field.views, inputs: field.inputs };
      field.sensitivity = kind;
      field.isPrivilege = isPrivilege(field, shape, reading);
      if (reading.settings.readers) close(field, shape);
      else if (kind === 'password' || kind === 'credential')
        field.withheldFrom = VIEWS.filter((view) => view !== 'self' && !isShownOnPurpose(field, view));
      return { field, shape, before };
    }),
  );
  // After all are closed, so that what lies under a closed path is not told of again.
  return found.map(({ field, shape, before }) => {
    const isReached = (through: (each: Field) => boolean): boolean => shapesReached(root, through).has(shape);
    const isShown = (view: View): boolean =>
      before.views[view] &&
      root.types.object[view] &&
      (shape === root || !reading.settings.viewsWithoutEmbedded.includes(view)) &&
      isReached((each) => isReadable(each, view));
    const isSet = (input: Input): boolean =>
      (field.role === 'discriminator' ? input === 'create' : before.inputs[input]) &&
      isReached((each) => each.inputs[input]);
    return { field, views: VIEWS.filter(isShown), inputs: INPUTS.filter(isSet) };
  });
}

function close(field: Draft<Field>, shape: Draft<Shape>): void {
  const { views, inputs, nullable, declared, sensitivity: kind } = field;
  if (kind !== 'privilege') field.views = withCompact((view) => views[view] && isShownOnPurpose(field, view));
  if (kind === 'password') return;
  // As with `select: false`: no document could be created without a value that is required.
  const isNeeded =
    !field.isPrivilege && kind !== 'pluginState' && nullable.create.at(-1) === false && !shapeIn(field);
  field.inputs = recordOf(
    INPUTS,
    (input) => inputs[input] && (declared.writes[input] === true || (input === 'create' && isNeeded)),
  );
  // Naming a variant sets the discriminator key.
  if (field.role === 'discriminator' && declared.writes.create !== true) shape.createsBaseOnly = true;
}

function isShownOnPurpose({ declared }: Field, view: View): boolean {
  return declared.shows[view] === true;
}
