import { internalsOf } from '../../introspect/mongoose-internals.js';
import type { Row } from '../../model/resource.js';
import { topKey } from '../../model/traverse.js';
import type { Part } from './documents.js';

/** Runs a check of a document, and gives the top-level paths that it read, also those that hold nothing. */
export async function withPathsRead<Result>(
  document: Row,
  check: () => Promise<Result>,
): Promise<[Result, paths: string[]]> {
  const part = document as unknown as Pick<Part, '$__schema'> & { _doc: Row };
  const values = part._doc;
  const keys = new Set<string | symbol>();
  part._doc = new Proxy(values, {
    get: (target, key): unknown => (keys.add(key), target[key]),
    // A copy, as `toObject()` makes, tells of every path that it lacks as well.
    ownKeys: (target): (string | symbol)[] => {
      for (const path of Object.keys(internalsOf(part.$__schema).paths)) keys.add(topKey(path));
      return Reflect.ownKeys(target);
    },
  });
  try {
    return [await check(), [...keys].filter(isPath)];
  } finally {
    part._doc = values;
  }
}

/** mongoose also reads members that tell it what kind of object this is. */
function isPath(key: string | symbol): key is string {
  return typeof key === 'string' && /^[^$.]+$/.test(key) && key !== '_id' && key !== '_bsontype';
}
