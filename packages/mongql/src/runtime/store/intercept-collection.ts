import type { Filter } from '../../config/options.js';
import type { Row } from '../../model/resource.js';
import type { DriverOptions } from './query-middleware.js';

export interface WriteResult {
  readonly acknowledged: boolean;
  readonly matchedCount?: number;
  readonly modifiedCount?: number;
  readonly deletedCount?: number;
}

/** Update operators, each with its values by path. */
export type Update = Readonly<Record<string, Readonly<Record<string, unknown>> | undefined>>;

/** The driver's write commands. */
export interface Collection {
  insertOne(document: object, options: DriverOptions): Promise<WriteResult>;
  updateOne(filter: Filter, update: Update, options: DriverOptions): Promise<WriteResult>;
  deleteOne(filter: Filter, options: DriverOptions): Promise<WriteResult>;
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

export function overriding(real: Collection, commands: Partial<Collection>): Collection {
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
