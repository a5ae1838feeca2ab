import { isOrdered } from '../model/querying.js';
import type { Field, Key, Owner, Shape } from '../model/resource.js';
import { fieldsAlong } from '../model/traverse.js';
import { UNIQUE_BY_PREFIX } from './ownership.js';
import type { Reading } from './reading.js';

/** A key for each unique index that covers every document, and for `uniqueBy`. */
export function readKeys(shape: Shape, owner: Owner | undefined, { schema }: Reading): Key[] {
  const candidates = schema.indexes().flatMap(([indexed, options]): Key[] => {
    const isUniqueBy = options.name?.startsWith(UNIQUE_BY_PREFIX) ?? false;
    if (!options.unique || (options.partialFilterExpression && !isUniqueBy)) return [];
    const isAmongOwn = isUniqueBy && owner !== undefined;
    const paths = Object.keys(indexed).filter((path) => !(isAmongOwn && path === owner.path));
    const members = paths.flatMap((path) => {
      const fields = singleValueAt(shape, path);
      return fields ? { name: fields.map(({ name }) => name).join('_'), fields } : [];
    });
    if (members.length === 0 || members.length < paths.length) return [];
    const name = members.map((member) => member.name).join('_');
    return [{ name, members, isAmongOwn, collation: options.collation }];
  });
  const keys = new Map<string, Key>();
  // Where two have one name, the one that finds among all documents wins.
  for (const key of candidates.toSorted((a, b) => Number(a.isAmongOwn) - Number(b.isAmongOwn)))
    if (key.name !== shape.key?.name && !keys.has(key.name)) keys.set(key.name, key);
  return [...keys.values()];
}

/** The fields along a path, where every document has one readable value there at most. */
function singleValueAt(root: Shape, path: string): Field[] | undefined {
  const fields = fieldsAlong(root, path) ?? [];
  let shape = root;
  for (const [index, field] of fields.entries()) {
    if (!field.views.compact || !shape.fields.includes(field)) return undefined;
    if (index === fields.length - 1) return isOrdered(field.type) ? fields : undefined;
    if (field.type.kind !== 'object') return undefined;
    shape = field.type.shape;
  }
  return undefined;
}
