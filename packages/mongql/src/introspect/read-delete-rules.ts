import type { DeleteRule, Field, Shape } from '../model/resource.js';
import { fieldsOf, innermost, listDepth, shapeIn, shapesWith } from '../model/traverse.js';
import type { Reading } from './reading.js';

/** Each place in a document that holds a reference with `onDelete`. */
export function readDeleteRules(root: Shape, shapes: readonly Shape[], { reporter }: Reading): DeleteRule[] {
  const holding = shapesWith(
    shapes,
    ({ onDelete }, _shape, innerHolds) => innerHolds || onDelete !== undefined,
  );
  const rules: DeleteRule[] = [];
  const visit = (shape: Shape, prefix: string, around: readonly Shape[]): void => {
    for (const field of holding.has(shape) ? fieldsOf(shape) : []) {
      const path = prefix + field.key;
      const inner = shapeIn(field);
      const isBelow = inner !== undefined && holding.has(inner);
      if (!field.onDelete && !isBelow) continue;
      const isUnreachable =
        listDepth(field.type) > 1 || (inner && (inner.kind === 'entry' || around.includes(inner)));
      const fault = isUnreachable
        ? '"onDelete" cannot look into a map, a list of lists or a schema that contains itself. Use "predelete" on the target.'
        : field.onDelete && faultOf(field);
      if (fault) reporter.error(path, fault);
      else if (inner) visit(inner, `${path}.`, [...around, inner]);
      else rules.push({ path, field });
    }
  };
  visit(root, '', [root]);
  return rules;
}

function faultOf({ type, role, onDelete, isNeverCleared }: Field): string | undefined {
  if (innermost(type).kind !== 'reference' || role !== 'stored')
    return '"onDelete" is for a stored path with "ref" or "refPath".';
  return onDelete === 'unset' && isNeverCleared
    ? `"onDelete: 'unset'" cannot clear a path that is required or immutable. Use 'cascade' or 'restrict'.`
    : undefined;
}
