import type { Filter } from '../../config/options.js';
import type { Row } from '../../model/resource.js';
import { asDocument } from './documents.js';
import type { DriverOptions } from './query-middleware.js';

export interface WriteResult {
  readonly acknowledged: boolean;
  readonly matchedCount?: number;
  readonly modifiedCount?: number;
  readonly deletedCount?: number;
}

/** Update operators, each with its values by path. */
export type Update = Readonly<Record<string, Readonly<Record<string, unknown>> | undefined>>;

/** The driver's commands that a write needs. */
export interface Collection {
  findOne(filter: Filter, options: DriverOptions): Promise<object | null>;
  insertOne(document: object, options: DriverOptions): Promise<WriteResult>;
  updateOne(filter: Filter, update: Update, options: DriverOptions): Promise<WriteResult>;
  deleteOne(filter: Filter, options: DriverOptions): Promise<WriteResult>;
}

interface DeleteQuery extends PromiseLike<unknown> {
  mongooseCollection: Collection;
  cast(...given: unknown[]): unknown;
}

const KEYS = new WeakMap<object, symbol>();

/**
 * Runs `save`, and has `replace` answer the first command that the document sends to the driver. By then all
 * middleware has had its say, so this is the one place where the whole write is known.
 */
export async function withFirstCommand(
  document: Row,
  replace: (real: Collection) => Partial<Collection>,
  save: () => unknown,
): Promise<void> {
  const key = collectionKeyOf(document);
  const real = document[key] as Collection;
  const restore = (): boolean => Reflect.deleteProperty(document, key);
  // `post` middleware may save the document again, and that write is its own.
  const get = (): Collection => {
    restore();
    return overriding(real, replace(real));
  };
  Object.defineProperty(document, key, { get, configurable: true });
  try {
    await save();
  } finally {
    restore();
  }
}

/** Runs a document's `deleteOne`, and has `replace` answer its query. A method of the schema's own may make none. */
export async function withDeleteCommand(
  document: Row,
  replace: (real: Collection) => Partial<Collection>,
): Promise<void> {
  const query = asDocument(document).deleteOne() as unknown as DeleteQuery | undefined;
  if (query?.mongooseCollection) {
    query.mongooseCollection = overriding(query.mongooseCollection, replace(query.mongooseCollection));
    castAllButId(query);
  }
  await query;
}

/** The stored `_id` may be one that the schema cannot cast. */
function castAllButId(query: DeleteQuery): void {
  const cast = query.cast.bind(query);
  query.cast = (model, given): unknown => {
    const conditions = (query as unknown as { getFilter(): Record<string, unknown> }).getFilter();
    const { _id } = conditions;
    delete conditions._id;
    try {
      return cast(model, given);
    } finally {
      conditions._id = _id;
    }
  };
}

function overriding(real: Collection, commands: Partial<Collection>): Collection {
  return Object.assign(Object.create(real) as Collection, commands);
}

/** mongoose keeps a document's collection under a symbol that it does not export. */
function collectionKeyOf(document: object): symbol {
  const prototype = Object.getPrototypeOf(document) as object | null;
  if (!prototype)
    throw new TypeError('This version of mongoose saves documents in a way that mongql cannot guard.');
  let key = KEYS.get(prototype);
  if (!key) {
    const own = Object.getOwnPropertySymbols(prototype);
    key =
      own.find(({ description }) => description === 'mongoose#Model#collection') ??
      collectionKeyOf(prototype);
    KEYS.set(prototype, key);
  }
  return key;
}
