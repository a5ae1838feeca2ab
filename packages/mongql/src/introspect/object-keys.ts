import type { Schema } from 'mongoose';
import type { Field } from '../model/resource.js';
import { topKey } from '../model/traverse.js';
import { keyField } from './key-field.js';
import { internalsOf, type Path } from './mongoose-internals.js';
import { isAddedOwner } from './ownership.js';
import type { Place } from './reading.js';
import { compoundIdStorage, idStorageOf } from './storage.js';

/**
 * The keys of an object in the schema's order, without `_id` and the version key, each with the schema that
 * declares it. A nested object also has the keys that variants add to it.
 */
export function keysIn({ schema, variants, prefix, rootPrefix, discriminated }: Place): Map<string, Schema> {
  const keys = new Map<string, Schema>();
  const isEmbedded = rootPrefix !== prefix;
  for (const declaring of prefix === '' ? [schema] : [schema, ...variants.map((variant) => variant.schema)]) {
    const { paths, options } = internalsOf(declaring);
    for (const [name, path] of Object.entries(paths)) {
      if (!name.startsWith(prefix) || name === options.versionKey || name === discriminated) continue;
      const key = topKey(name.slice(prefix.length));
      // An embedded resource reads the same before and after it has got its owner path.
      if (!keys.has(key) && !(isEmbedded && isAddedOwner(path))) keys.set(key, declaring);
    }
  }
  if (prefix !== '') return keys;
  keys.delete('_id');
  return discriminated === undefined ? keys : keys.set(discriminated, schema);
}

export function readKey(place: Place, name: string): Field | undefined {
  const { schema } = place;
  const { paths, base } = internalsOf(schema);
  if (paths._id) return keyField(place, name, idStorageOf(paths._id, schema), paths._id);
  if (Object.keys(paths).some((path) => path.startsWith('_id.'))) {
    return keyField(place, name, compoundIdStorage(schema, '_id.'), undefined);
  }
  // MongoDB gives every document an `_id`, whatever the schema says.
  const undeclared = new base.Schema.Types.ObjectId('_id') as unknown as Path;
  return place.isDocument ? keyField(place, name, idStorageOf(undeclared, schema), undefined) : undefined;
}
