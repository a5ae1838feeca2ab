import type { Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';
import type { Storage } from '../model/resource.js';
import { internalsOf, type Path } from './mongoose-internals.js';

export function storageOf(path: Path): Storage {
  return {
    instance: path.instance ?? path.constructor.name,
    cast: (value) => path.cast(value),
    castForQuery: (value): unknown => {
      try {
        return path.castForQuery(null, value);
      } catch {
        // A setter that needs its document has none here.
        return path.cast(value);
      }
    },
  };
}

/** The storage of an id. It is a `MixedId` where mongoose would keep the id's text: on a Mixed or a Buffer path. */
export function idStorageOf(path: Path, schema: Schema): Storage {
  if (path.schema) return compoundIdStorage(path.schema, '');
  if (path.instance !== 'Mixed' && path.instance !== 'Buffer') return storageOf(path);
  const castBytes = (id: unknown): unknown =>
    path.cast(typeof id === 'string' ? Buffer.from(id, 'base64') : id);
  const cast = path.instance === 'Mixed' ? untypedIdCast(schema) : castBytes;
  return { instance: 'MixedId', cast, castForQuery: cast };
}

export function untypedIdCast(schema: Schema): (id: unknown) => unknown {
  const { ObjectId } = internalsOf(schema).base.Types;
  return (id) => (typeof id === 'string' && /^[\da-f]{24}$/i.test(id) ? new ObjectId(id) : id);
}

/** An `_id` of several paths. Clients see it as JSON text. */
export function compoundIdStorage(schema: Schema, prefix: string): Storage {
  const parts = Object.entries(internalsOf(schema).paths).filter(([name]) => name.startsWith(prefix));
  const cast = (id: unknown): unknown => {
    if (typeof id !== 'string') return id;
    const given: unknown = JSON.parse(id);
    if (!isRecord(given)) throw new TypeError('A compound id is a JSON object.');
    return Object.fromEntries(
      Object.entries(given).map(([key, value]) => {
        const part = parts.find(([name]) => name === prefix + key);
        if (!part) throw new TypeError('A compound id has no such part.');
        return [key, part[1].cast(value)];
      }),
    );
  };
  return { instance: 'CompoundId', cast, castForQuery: cast };
}
