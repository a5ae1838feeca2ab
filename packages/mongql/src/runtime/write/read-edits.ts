import type { Field, Shape } from '../../model/resource.js';
import { shapeIn } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { copyOf } from '../copy-of.js';
import { invalidAt } from '../errors.js';
import { memberAt, putAt } from '../members.js';
import type { Edit } from './change.js';
import type { KeysToIds } from './keys-to-ids.js';
import type { Data } from './stored-input.js';

/** Reads a value of the `edit` argument, which stands beside `data`. */
export async function readEdits(root: Shape, given: unknown, data: Data, keys: KeysToIds): Promise<Edit[]> {
  const edits: Edit[] = [];
  const visit = async (
    shape: Shape,
    own: readonly Field[],
    input: unknown,
    above: Pick<Edit, 'steps' | 'fields'>,
  ): Promise<void> => {
    for (const [name, value] of Object.entries(input ?? {})) {
      const steps = [...above.steps, name];
      const path = steps.join('.');
      if (value === null)
        throw invalidAt(path, 'null is no edit. Leave it out, or clear the field in "data".');
      const field = own.find((each) => each.name === name);
      const fields = field ? [...above.fields, field] : above.fields;
      const inner = field?.type.kind === 'object' ? field.type.shape : undefined;
      if (!field || inner) {
        const variant = shape.variants.find((each) => variantMember(each.name) === name);
        await visit(inner ?? shape, inner?.fields ?? variant?.fields ?? [], value, { steps, fields });
        continue;
      }
      if (memberAt(data, steps) !== undefined)
        throw invalidAt(path, 'This is in both "data" and "edit". Give it in one.');
      const [member, second] = Object.entries(value as Data);
      if (!member || second || member[1] === null)
        throw invalidAt(path, 'An edit has exactly one member, which is not null.');
      const [operation, operand] = member as [Edit['operation'], unknown];
      const areIds = operation === 'remove' && shapeIn(field) !== undefined;
      edits.push({
        operation,
        operand: areIds ? operand : await keys.inValue(field.type, operand, path),
        steps,
        fields,
        field,
      });
    }
  };
  await visit(root, root.fields, given, { steps: [], fields: [] });
  return edits;
}

/** An input that names each field which these edits set, for the rules on who may. */
export function withOperands(data: Data, edits: readonly Edit[]): Data {
  const whole = edits.length > 0 ? copyOf(data) : data;
  for (const { steps, operation, operand } of edits)
    putAt(whole, steps, operation === 'remove' ? [] : operand);
  return whole;
}
