export interface Cursor {
  toArray(): Promise<Buffer[]>;
}

interface DriverCursor extends Cursor {
  readonly closed: boolean;
  /** The driver's own, and no part of its API. */
  readonly documents?: { readonly batch?: { toBytes?(): Buffer }; clear?(): void } | null;
  hasNext(): Promise<boolean>;
  bufferedCount(): number;
  close(): Promise<void>;
}

const OBJECT = 3;

/**
 * What `toArray` gives of a raw cursor. The driver indexes each document's keys before it hands the bytes over, which
 * costs more than decoding them, so this cuts each batch up itself. A driver that keeps its batch otherwise does the work.
 */
export async function readCursor(given: Cursor): Promise<Buffer[]> {
  if (!('hasNext' in given)) return given.toArray();
  const cursor = given as DriverCursor;
  let documents: Buffer[] = [];
  try {
    while (!cursor.closed && (await cursor.hasNext())) {
      const response = cursor.documents;
      const batch = documentsOf(response?.batch?.toBytes?.());
      if (!response?.clear || batch.length !== cursor.bufferedCount())
        return documents.concat(await cursor.toArray());
      response.clear();
      documents = documents.length === 0 ? batch : documents.concat(batch);
    }
    return documents;
  } finally {
    if (!cursor.closed) await cursor.close();
  }
}

/** The documents of a BSON list, up to the first item that is none. */
function documentsOf(list: Buffer | undefined): Buffer[] {
  const documents: Buffer[] = [];
  let at = 4;
  while (list?.[at] === OBJECT) {
    while (list[at]) at++;
    const start = at + 1;
    at = start + list.readUInt32LE(start);
    documents.push(list.subarray(start, at));
  }
  return documents;
}
