import type { Filter } from '../../config/options.js';
import type { Collection, Update } from './intercept-collection.js';
import type { DriverOptions } from './query-middleware.js';

const LOCK = 'mongqlLock';
const REVERSE_KEYS = [{ $replaceWith: { $arrayToObject: { $reverseArray: { $objectToArray: '$$ROOT' } } } }];

/**
 * An update that changes nothing takes no lock, so two transactions could each change the document that the other
 * left alone. A change that is undone at once takes it. Adding a path comes last, since a validator may refuse that.
 */
export async function lockDocument(
  collection: Collection,
  identity: Filter,
  versionKey: string | undefined,
  options: DriverOptions,
): Promise<void> {
  const changes = async (update: Update | readonly object[]): Promise<boolean> =>
    (await collection.updateOne(identity, update as Update, options)).modifiedCount !== 0;
  if (versionKey !== undefined) {
    await changes({ $inc: { [versionKey]: 1 } });
    await changes({ $inc: { [versionKey]: -1 } });
  } else if (await changes(REVERSE_KEYS)) {
    await changes(REVERSE_KEYS);
  } else {
    await changes({ $set: { [LOCK]: true } });
    await changes({ $unset: { [LOCK]: true } });
  }
}
