import type { mongo } from 'mongoose';

/** What MongoDB's profiler saw of some work. */
export interface Profile {
  /** Commands that start a read. */
  readonly reads: number;
  /** Further batches of those reads. */
  readonly batches: number;
  readonly documents: number;
  /** The largest share of one collection that one read examined, by its documents or by the keys of an index. */
  readonly largestShare: number;
}

interface Entry {
  readonly op: string;
  readonly ns: string;
  readonly cursorid?: unknown;
  readonly docsExamined?: number;
  readonly keysExamined?: number;
}

export async function profileOf<Result>(
  database: mongo.Db,
  work: () => Promise<Result>,
): Promise<[Result, Profile]> {
  await database.command({ profile: 2 });
  const result = await work();
  await database.command({ profile: 0 });
  const log = database.collection<Entry>('system.profile');
  const entries = await log.find({ planSummary: { $exists: true } }).toArray();
  await log.drop();
  if (entries.length === 0) throw new Error('The profiler saw no read.');

  // A read's batches share its cursor.
  const shares = new Map<string, number>();
  for (const [index, { ns, cursorid, docsExamined = 0, keysExamined = 0 }] of entries.entries()) {
    const size = await database.collection(ns.slice(ns.indexOf('.') + 1)).estimatedDocumentCount();
    const read = JSON.stringify(cursorid ?? [index]);
    shares.set(read, (shares.get(read) ?? 0) + Math.max(docsExamined, keysExamined) / size);
  }
  const batches = entries.filter(({ op }) => op === 'getmore').length;
  const documents = entries.reduce((sum, { docsExamined = 0 }) => sum + docsExamined, 0);
  const largestShare = Math.max(...shares.values());
  return [result, { reads: entries.length - batches, batches, documents, largestShare }];
}
