import type { RowModel } from '../../model/resource.js';

/** An index may be rebuilt while the server runs. */
const KEPT_MS = 10_000;
const NO_COLLECTION = 26;

const known = new WeakMap<RowModel, { readonly until: number; readonly paths: readonly string[] }>();

/** The paths of a collection's text index, as the database has it. */
export async function textPathsOf(model: RowModel): Promise<readonly string[]> {
  const kept = known.get(model);
  if (kept && kept.until > Date.now()) return kept.paths;
  // mongoose reports a failed index itself, on the model's "error" event.
  await model.init().catch(() => undefined);
  const indexes = await model.collection.indexes().catch((error: unknown) => {
    if ((error as { code?: unknown }).code === NO_COLLECTION) return [];
    throw error;
  });
  const paths = indexes.flatMap(({ weights }) => Object.keys(weights ?? {}));
  if (paths.length > 0) known.set(model, { until: Date.now() + KEPT_MS, paths });
  return paths;
}
