import type { Types } from 'mongoose';
import type { Row } from '../../model/resource.js';
import { valueAtSteps } from './documents.js';
import type { Update } from './intercept-collection.js';
import type { Unreadable } from './unreadable-values.js';

const COMPARING = ['$pull', '$pullAll', '$addToSet'];
const AS_STORED = { depopulate: true, getters: false, virtuals: false, transform: false, flattenMaps: true };

/**
 * A write takes the collation of its bound, under which middleware's `tags.pull('Go')` would remove "go" as well. This
 * sets such a list to what the document holds.
 */
export function withWholeLists(update: Update, document: Row, unreadable: Unreadable): Update {
  const $set = { ...update.$set };
  const left = COMPARING.map((operator) => {
    const values = { ...update[operator] };
    for (const path of Object.keys(values).filter((each) => !unreadable.has(document, each))) {
      $set[path] = (valueAtSteps(document, path.split('.')) as Types.Array<unknown>).toObject(AS_STORED);
      Reflect.deleteProperty(values, path);
    }
    return [operator, values] as const;
  });
  return { ...update, ...Object.fromEntries(left), $set };
}
