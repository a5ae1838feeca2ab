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
import { idIn, type Change, type DocumentWrite, type Steps, type Written } from './change.js';
import { findConflict } from './conflicts.js';
import { inLine } from './contention.js';
import { admitCreate } from './create-write.js';
import { admitDelete } from './delete-write.js';
import { dependentWrites, type DependentWrite } from './dependent-writes.js';
import { rulesOn } from './find-dependents.js';
import { unlessMissing } from './missing.js';
import { admitUpdate } from './update-write.js';
import { explainWriteError } from './write-errors.js';

/** Gives the changes of a mutation. It may be asked again, if a transaction has to start over. */
type Select = (door: Door) => readonly Change[] | Promise<readonly Change[]>;

/** Each checks the viewer's access to one document, and gives the write that is left to do. */
const ADMIT = { create: admitCreate, update: admitUpdate, delete: admitDelete };

/** How far a multi mutation has come, for its error. */
interface Progress {
  index: number | undefined;
  /** The ids that stay written whatever happens next. */
  readonly written: string[];
}

export async function writeOne(door: Door, info: unknown, action: Action, change: Change): Promise<Written> {
  const { resource, store, doors } = door;
  if (action === 'delete' && rulesOn(resource, doors.links).length > 0) {
    const [written] = await writeAll(door, info, action, () => [change], 'one');
    if (written) return written;
  }
  const commit = async (): Promise<DocumentWrite> => {
    const write = await ADMIT[action](door, info, change);
    await write.prepare();
    await write.commit();
    return write;
  };
  try {
    if (action !== 'delete') await awaitUniqueIndexes(store.model);
    const write = await (change.edits?.length
      ? inLine(door, idIn(door, 'update', change.input), commit)
      : commit());
    return await write.finish();
  } catch (error) {
    throw explainWriteError(error, resource);
  }
}

export function writeMany(
  door: Door,
  info: unknown,
  action: Action,
  changes: readonly Change[],
): Promise<Written[]> {
  return writeAll(door, info, action, () => changes, 'listed');
}

/** With no transaction, a document that stops matching before its write is passed over. */
export function writeMatching(door: Door, info: unknown, action: Action, select: Select): Promise<Written[]> {
  return writeAll(door, info, action, select, 'matching');
}

/** All or nothing: in one transaction where there are any, and else with every check made before the first write. */
async function writeAll(
  door: Door,
  info: unknown,
  action: Action,
  select: Select,
  target: 'one' | 'listed' | 'matching',
): Promise<Written[]> {
  const { resource, store, context } = door;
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
  const unlessPassed = <Result>(under: Door, work: Promise<Result>): Promise<Result | undefined> =>
    target === 'matching' ? unlessMissing(under, work) : work;
  const dependentsOf = (under: Door, writes: readonly DocumentWrite[]): Promise<DependentWrite[]> | [] =>
    action === 'delete' && writes.length > 0
      ? dependentWrites(
          under,
          info,
          writes.map(({ deletes }) => deletes),
        )
      : [];
  const admitAll = async (under: Door): Promise<[DocumentWrite[], DependentWrite[]]> => {
    const changes = await select(under);
    if (action !== 'create')
      refuseRepeatedIds(
        door,
        changes.map(({ input }) => idIn(door, action, input)),
      );
    const admitted = await each(changes, (change) => unlessPassed(under, ADMIT[action](under, info, change)));
    const writes = admitted.filter((write) => write !== undefined);
    return [writes, await dependentsOf(under, writes)];
  };
  const inSession = async (under: Door): Promise<Written[]> => {
    const [writes, dependents] = await admitAll(under);
    const written = await each(writes, runSteps);
    for (const write of dependents) await runSteps(write);
    return written;
  };
  const checkedFirst = async (): Promise<Written[]> => {
    const [writes, dependents] = await admitAll(door);
    const prepared = await each(writes, (write) => write.prepare());
    for (const write of dependents) await write.prepare();
    const conflict =
      action === 'delete' ? undefined : await findConflict(door, prepared, action === 'create');
    if (conflict) {
      progress.index = conflict[0];
      throw conflict[1];
    }
    const done: DocumentWrite[] = [];
    const written: Written[] = [];
    try {
      await each(writes, async (write) => {
        const row = await unlessPassed(door, write.commit());
        if (!row) return;
        progress.written.push(idText(valueAt(row, '_id')));
        if (dependents.length > 0) done.push(write);
        else written.push(await write.finish());
      });
    } finally {
      // Holders go after their targets, so that nothing is taken along by a delete that then fails.
      const isWhole = done.length === writes.length;
      const left = isWhole ? dependents : await dependentsOf(door, done);
      for (const write of isWhole ? [] : left) await write.prepare();
      for (const write of left) await write.commit();
      // The `post` hooks come last, since one that throws would leave holders whose target is gone.
      for (const write of done) written.push(await write.finish());
      for (const write of left) await write.finish();
    }
    return written;
  };

  try {
    await awaitUniqueIndexes(store.model);
    if (context.dbSession?.inTransaction()) return await inSession(door);
    if (!(await hasTransactions(store.model))) return await checkedFirst();
    return await inTransaction(store.model.db, context, (copy) =>
      inSession(new Doors(door.doors.links, copy, true).to(resource)),
    );
  } catch (error) {
    throw withProgress(explainWriteError(error, resource), {
      ...progress,
      index: target === 'one' ? undefined : progress.index,
    });
  }
}

async function runSteps<Finished>(write: Steps<unknown, Finished>): Promise<Finished> {
  await write.prepare();
  await write.commit();
  return write.finish();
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
