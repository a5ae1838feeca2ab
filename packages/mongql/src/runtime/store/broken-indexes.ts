import type { Resource, Row, RowModel } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { storedAt, valueAt } from './documents.js';
import { isUniqueBy, uniqueIndexesOf, type Index } from './unique-indexes.js';

/** A document's values in one index, with its position among the documents. */
interface Entry {
  readonly position: number;
  readonly values: readonly unknown[];
}

/** The position of a document that is in the database already. */
const STORED = -1;

/**
 * The unique indexes that these documents would break, each with the position of the first that does. A document that
 * the writer cannot see still holds its value, so this looks past every bound, and gives nothing of what it finds.
 */
export async function brokenIndexes(
  model: RowModel,
  resource: Resource,
  rows: readonly Row[],
  areNew: boolean,
): Promise<[position: number, paths: string[]][]> {
  const plain = uniqueIndexesOf(model).filter(
    (index) => isUniqueBy(index) || !index[1].partialFilterExpression,
  );
  const own = areNew ? [] : rows.map((row) => storedAt(row, '_id'));
  const broken: [number, string[]][] = [];
  for (const index of areNew ? [[{ _id: 1 }, {}] satisfies Index, ...plain] : plain) {
    const position = await firstDuplicate(model, resource, index, entriesOf(index, rows), own);
    if (position !== undefined) broken.push([position, Object.keys(index[0])]);
  }
  return broken;
}

/** Save middleware may yet fill a value that is missing, so such a document is left to the write. */
function entriesOf([keys]: Index, rows: readonly Row[]): Entry[] {
  return rows
    .map((row, position) => ({ position, values: Object.keys(keys).map((path) => valueAt(row, path)) }))
    .filter(({ values }) =>
      values.every((value) => value !== undefined && value !== null && !Array.isArray(value)),
    );
}

/** The first entry whose values an earlier entry has, or a stored document other than those with the ids `own`. */
async function firstDuplicate(
  model: RowModel,
  resource: Resource,
  [keys, { collation = model.schema.get('collation') }]: Index,
  entries: readonly Entry[],
  own: readonly unknown[],
): Promise<number | undefined> {
  if (entries.length === 0) return undefined;
  const paths = Object.keys(keys);
  const options = {
    ...(collation && { collation }),
    maxTimeMS: resource.settings.limits.timeMs,
    readPreference: 'primary' as const,
  };
  const wanted = entries.map(({ values }) =>
    Object.fromEntries(paths.map((path, at) => [path, { $eq: values[at] }])),
  );
  const stored = await model.collection
    .find({ $or: wanted, _id: { $nin: own } } as object, { ...options, limit: entries.length })
    .toArray();
  const taken = (stored as object[] as Row[]).map((row) => ({
    position: STORED,
    values: paths.map((path) => storedAt(row, path)),
  }));
  const all = [...taken, ...entries].map(({ position, values }) => ({ position, texts: values.map(idText) }));
  if (!collation) {
    const seen = new Set<string>();
    return all.find(
      ({ position, texts }) => seen.size === seen.add(JSON.stringify(texts)).size && position !== STORED,
    )?.position;
  }
  // Only MongoDB knows which texts a collation takes for equal.
  const pipeline = [
    { $documents: { $literal: all } },
    { $group: { _id: '$texts', positions: { $minN: { n: 2, input: '$position' } } } },
    { $project: { position: { $arrayElemAt: ['$positions', 1] } } },
    { $match: { position: { $gt: STORED } } },
    { $sort: { position: 1 } },
  ];
  return (await model.db.db?.aggregate<Entry>(pipeline, options).toArray())?.[0]?.position;
}
