import { UNIQUE_BY_PREFIX } from '../../introspect/ownership.js';
import type { RowModel } from '../../model/resource.js';
import { isDuplicateKey } from '../database-errors.js';

export type Index = ReturnType<RowModel['schema']['indexes']>[number];

/** An index on these paths stands already, under another collation or name. */
const BUILT_OTHERWISE = new Set<unknown>([85, 86]);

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
    // mongoose gives each index the schema's collation.
    const collation = model.schema.get('collation');
    // A model that was compiled before mongql read its schema has built its indexes without this one.
    for (const [keys, options] of autoIndex === false ? [] : indexes.filter(isUniqueBy)) {
      await model.collection
        .createIndex(keys as Record<string, 1>, { ...(collation && { collation }), ...options } as object)
        .catch((error: unknown) => {
          if (BUILT_OTHERWISE.has((error as { code?: unknown }).code)) return;
          if (!isDuplicateKey(error)) throw error;
          // Refusing every write would leave no way to mend them.
          process.emitWarning(
            `${model.modelName}: "uniqueBy" is not enforced, since stored documents are duplicates. Mend them, and restart.`,
            'MongqlWarning',
          );
        });
    }
  }
  readyModels.add(model);
}

export function uniqueIndexesOf(model: RowModel): Index[] {
  return model.schema.indexes().filter(([, options]) => options.unique);
}

export function isUniqueBy([, { name }]: Index): boolean {
  return name?.startsWith(UNIQUE_BY_PREFIX) ?? false;
}
