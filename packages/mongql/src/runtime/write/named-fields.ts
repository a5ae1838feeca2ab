import { isRecord, type Input } from '../../config/vocabulary.js';
import type { Field, Resource, Shape } from '../../model/resource.js';
import { shapeIn } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import type { NamedField } from '../policy/permit.js';

/** The fields that a client's input names, each once for each place. What only the server can set is not among them. */
export function namedFields({ shape: root, owner }: Resource, input: unknown, action: Input): NamedField[] {
  const found = new Map<string, NamedField>();
  const visit = (shape: Shape, given: unknown, prefix: string, above: string): void => {
    const add = (field: Field, values: Record<string, unknown>, at: string): void => {
      const value = values[field.name];
      if (!field.inputs[action] || value === undefined) return;
      const [path, stored] = [at + field.name, above + field.key];
      // A new document with no owner is the viewer's.
      if (value === null && action === 'create' && stored === owner?.path) return;
      if (field.role !== 'key' || action === 'create') found.set(path, { field, path, stored });
      const inner = shapeIn(field);
      if (inner) visit(inner, value, `${path}.`, `${stored}.`);
    };
    if (Array.isArray(given)) for (const item of given) visit(shape, item, prefix, above);
    else if (isRecord(given)) {
      for (const field of shape.fields) add(field, given, prefix);
      for (const { name, fields } of shape.variants) {
        const path = prefix + variantMember(name);
        const own = given[variantMember(name)];
        if (!isRecord(own)) continue;
        for (const field of fields) add(field, own, `${path}.`);
        // Naming a variant sets the discriminator key, unless it is a stored document's own.
        const field = shape.fields.find(({ role }) => role === 'discriminator');
        if (field && (action === 'create' || shape !== root))
          found.set(path, { field, path, stored: above + field.key });
      }
    }
  };
  visit(root, input, '', '');
  return [...found.values()];
}
