import { storedAt, valueAt } from '../../model/documents.js';
import { UNIQUE_BY_PREFIX } from '../../model/ownership.js';
import type { Row, RowModel } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import type { Rules } from '../rules.js';
import { conflictOn, isDuplicateKey } from './write-errors.js';

type Index = ReturnType<RowModel['schema']['indexes']>[number];

const readyModels = new WeakSet<RowModel>();

/** Waits until a model's unique indexes stand, so that the first writes cannot slip past them. */
export async function awaitUniqueIndexes(model: RowModel): Promise<void> {
  if (readyModels.has(model)) return;
  const indexes = uniqueIndexesOf(model);
  if (indexes.length > 0) {
    // mongoose reports a failed index itself, on the model's "error" event.
    await model.init().catch(() => undefined);
    const autoIndex: unknown =
      model.schema.get('autoIndex') ??
      (model.db.config as { autoIndex?: boolean }).autoIndex ??
      model.base.get('autoIndex');
    // A model that was compiled before mongql read its schema has built its indexes without this one.
    for (const [keys, options] of autoIndex === false ? [] : indexes.filter(isUniqueBy)) {
      await model.collection
        .createIndex(keys as Record<string, 1>, options as object)
        .catch((error: unknown) => {
          if (!isDuplicateKey(error)) throw error;
          // Refusing every write would leave no way to mend them.
          process.emitWarning(
            `${model.modelName}: "uniqueBy" is not enforced, since stored documents are duplicates. Mend them, and restart.`,
          );
        });
    }
  }
  readyModels.add(model);
}

/**
 * Finds the first document that would break a unique index, for a server that cannot roll back. Indexes whose
 * verdict only MongoDB can give (partial ones, and those on lists) are left to the write.
 */
export async function findConflict(
  { resource, store }: Rules,
  rows: readonly Row[],
  areNew: boolean,
): Promise<[index: number, Error] | undefined> {
  const { model } = store;
  const plain = uniqueIndexesOf(model).filter(
    (index) => isUniqueBy(index) || !index[1].partialFilterExpression,
  );
  const indexes: Index[] = areNew ? [[{ _id: 1 }, {}], ...plain] : plain;
  const ids = rows.map((row) => storedAt(row, '_id'));
  for (const [keys, { collation }] of indexes) {
    const paths = Object.keys(keys);
    const seen = new Map<string, number>();
    const wanted: object[] = [];
    for (const [index, row] of rows.entries()) {
      const values = paths.map((path) => valueAt(row, path));
      if (values.some((value) => value === undefined || value === null || Array.isArray(value))) continue;
      if (seen.has(idText(values))) return [index, conflictOn(paths, resource)];
      seen.set(idText(values), index);
      wanted.push(Object.fromEntries(paths.map((path, at) => [path, { $eq: values[at] }])));
    }
    if (wanted.length === 0) continue;
    // Not through the store: a document that middleware hides still holds its value.
    const filter = { $or: wanted, ...(areNew ? {} : { _id: { $nin: ids } }) } as object;
    const taken = await model.collection.findOne(filter, {
      ...(collation && { collation }),
      maxTimeMS: resource.settings.limits.timeMs,
    });
    if (taken)
      return [
        seen.get(idText(paths.map((path) => storedAt(taken as object as Row, path)))) ?? 0,
        conflictOn(paths, resource),
      ];
  }
  return undefined;
}

function uniqueIndexesOf(model: RowModel): Index[] {
  return model.schema.indexes().filter(([, options]) => options.unique);
}

function isUniqueBy([, { name }]: Index): boolean {
  return name?.startsWith(UNIQUE_BY_PREFIX) ?? false;
}
