import { GraphQLError } from 'graphql';
import type { Action } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { NOT_COMPLETED, badInput, limitExceeded } from '../errors.js';
import { castId } from '../ids.js';
import { Doors, type Door } from '../request/door.js';
import { valueAt } from '../store/documents.js';
import { hasTransactions, inTransaction } from '../store/transaction.js';
import { awaitUniqueIndexes } from '../store/unique-indexes.js';
import { findConflict } from './conflicts.js';
import { ADMIT, idIn, type Change, type DocumentWrite, type Written } from './document-writes.js';
import { explainWriteError } from './write-errors.js';

/** How far a multi mutation has come, for its error. */
interface Progress {
  index: number | undefined;
  /** The ids that stay written whatever happens next. */
  readonly written: string[];
}

export async function writeOne(door: Door, info: unknown, action: Action, change: Change): Promise<Written> {
  try {
    if (action !== 'delete') await awaitUniqueIndexes(door.store.model);
    const write = await ADMIT[action](door, info, change);
    await write.prepare();
    await write.commit();
    return await write.finish();
  } catch (error) {
    throw explainWriteError(error, door.resource);
  }
}

/** All or nothing: in one transaction where there are any, and else with every check made before the first write. */
export async function writeMany(
  door: Door,
  info: unknown,
  action: Action,
  changes: readonly Change[],
): Promise<Written[]> {
  const { resource, store, context } = door;
  checkBatchSize(resource, changes.length);
  if (action !== 'create')
    refuseRepeatedIds(
      door,
      changes.map(({ input }) => idIn(door, action, input)),
    );
  const progress: Progress = { index: undefined, written: [] };
  const each = async <Item, Result>(
    items: readonly Item[],
    step: (item: Item) => Promise<Result>,
  ): Promise<Result[]> => {
    const results: Result[] = [];
    // One at a time, as a transaction demands.
    for (const [index, item] of items.entries()) {
      progress.index = index;
      results.push(await step(item));
    }
    progress.index = undefined;
    return results;
  };
  const admitAll = (under: Door): Promise<DocumentWrite[]> =>
    each(changes, (change) => ADMIT[action](under, info, change));
  const inSession = async (under: Door): Promise<Written[]> =>
    each(await admitAll(under), async (write) => {
      await write.prepare();
      await write.commit();
      return write.finish();
    });
  const checkedFirst = async (): Promise<Written[]> => {
    const writes = await admitAll(door);
    const prepared = await each(writes, (write) => write.prepare());
    const conflict =
      action === 'delete' ? undefined : await findConflict(door, prepared, action === 'create');
    if (conflict) {
      progress.index = conflict[0];
      throw conflict[1];
    }
    return each(writes, async (write) => {
      const row = await write.commit();
      progress.written.push(idText(valueAt(row, '_id')));
      return write.finish();
    });
  };

  try {
    await awaitUniqueIndexes(store.model);
    if (context.dbSession?.inTransaction()) return await inSession(door);
    if (!(await hasTransactions(store.model))) return await checkedFirst();
    return await inTransaction(store.model.db, context, (copy) =>
      inSession(new Doors(door.doors.links, copy, true).to(resource)),
    );
  } catch (error) {
    throw withProgress(explainWriteError(error, resource), progress);
  }
}

export function checkBatchSize({ settings }: Resource, documents: number): void {
  const { batch } = settings.limits;
  if (documents > batch)
    throw limitExceeded(`One mutation may write ${batch} documents at most. Send them in parts.`);
}

function refuseRepeatedIds({ resource }: Door, texts: readonly string[]): void {
  const seen = new Set<string>();
  for (const text of texts) {
    if (seen.size === seen.add(idText(castId(resource.key.type.storage, text) ?? text)).size)
      throw badInput(`The id ${JSON.stringify(text)} is given twice.`);
  }
}

export function withProgress(error: unknown, { index, written }: Progress): unknown {
  const known = error instanceof GraphQLError ? error : undefined;
  if (!known && written.length === 0) return error;
  const { message, extensions } = known ?? {
    message: NOT_COMPLETED,
    extensions: { code: 'INTERNAL_SERVER_ERROR' },
  };
  const tail = written.length === 0 ? '' : ` These were written before that: ${written.join(', ')}.`;
  const details = {
    ...extensions,
    ...(index === undefined ? {} : { index }),
    ...(written.length === 0 ? {} : { written }),
  };
  return Object.assign(new GraphQLError(message + tail, { extensions: details }), { cause: error });
}
