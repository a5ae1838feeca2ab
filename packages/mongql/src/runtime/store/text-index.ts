import type { RowModel } from '../../model/resource.js';
import type { TextIndex } from '../../model/text-index.js';

/** An index may be rebuilt while the server runs. */
const KEPT_MS = 10_000;
const NO_COLLECTION = 26;

const known = new WeakMap<RowModel, { readonly until: number; readonly index: TextIndex }>();

/** A collection's text index, as the database has it. */
export async function textIndexOf(model: RowModel): Promise<TextIndex | undefined> {
  const kept = known.get(model);
  if (kept && kept.until > Date.now()) return kept.index;
  // mongoose reports a failed index itself, on the model's "error" event.
  await model.init().catch(() => undefined);
  const indexes = await model.collection.indexes().catch((error: unknown) => {
    if ((error as { code?: unknown }).code === NO_COLLECTION) return [];
    throw error;
  });
  const built = indexes.find(({ weights }) => weights);
  if (!built) return undefined;
  const index = { paths: Object.keys(built.weights ?? {}), languageKey: built.language_override };
  known.set(model, { until: Date.now() + KEPT_MS, index });
  return index;
}
