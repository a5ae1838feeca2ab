import type { ClientSession } from 'mongoose';
import type { Filter } from '../../config/options.js';
import type { Row, RowModel } from '../../model/resource.js';
import { rethrowOverrun } from '../database-errors.js';
import { merged } from '../merged.js';
import { decodeRow } from './decode.js';
import { CommonDecoder } from './decode-common.js';
import type { DriverOptions } from './query-middleware.js';
import { readCursor, type Cursor } from './read-cursor.js';

/** The driver's collection behind mongoose's wrapper, which answers with a promise while it is connecting. */
export interface Collection {
  find(filter: Filter, options: DriverOptions): Cursor | Promise<Cursor>;
  findOne(filter: Filter, options: DriverOptions): Promise<Buffer | null>;
  aggregate(pipeline: readonly object[], options: DriverOptions): Cursor | Promise<Cursor>;
  countDocuments(filter: Filter, options: DriverOptions): Promise<number>;
}

const RAW = { raw: true };

const lastCommands = new WeakMap<ClientSession, Promise<unknown>>();

/** The read commands of one collection, as the driver takes them. Documents come as bytes, for `decode`. */
export class Commands {
  constructor(
    private readonly model: RowModel,
    private readonly collection: Collection = model.collection as unknown as Collection,
  ) {}

  find(filter: Filter, options: DriverOptions): Promise<Buffer[]> {
    return send(options, async () => readCursor(await this.collection.find(filter, merged(options, RAW))));
  }

  findOne(filter: Filter, options: DriverOptions): Promise<Buffer[]> {
    return send(options, async () => {
      const found = await this.collection.findOne(filter, merged(options, RAW));
      return found ? [found] : [];
    });
  }

  /** One batch holds the whole answer, so that a read is one round trip. */
  aggregate(pipeline: readonly object[], limit: number, options: DriverOptions): Promise<Buffer[]> {
    const inOneBatch = merged(options, { batchSize: limit + 1, raw: true });
    return send(options, async () =>
      readCursor(await this.collection.aggregate([...pipeline, { $limit: limit }], inOneBatch)),
    );
  }

  count(filter: Filter, options: DriverOptions): Promise<number> {
    return send(options, () => this.collection.countDocuments(filter, options));
  }

  decode(documents: readonly Buffer[]): Row[] {
    const { promoteValues, promoteLongs, promoteBuffers, useBigInt64, bsonRegExp, enableUtf8Validation } =
      this.model.db.getClient().bsonOptions;
    const validation = { utf8: enableUtf8Validation !== false };
    const options = { promoteValues, promoteLongs, promoteBuffers, useBigInt64, bsonRegExp, validation };
    const { BSON } = this.model.base.mongo;
    const common = promoteValues === false ? undefined : new CommonDecoder(BSON.ObjectId);
    return documents.map((bytes) => common?.decode(bytes) ?? decodeRow(BSON, bytes, options));
  }
}

/** A session takes one command at a time, though sibling fields read side by side. */
function send<Result>(options: DriverOptions, command: () => Promise<Result>): Promise<Result> {
  const session = options.session as ClientSession | undefined;
  if (!session) return command().catch(rethrowOverrun);
  const result = (lastCommands.get(session) ?? Promise.resolve()).then(command, command);
  lastCommands.set(session, result);
  return result.catch(rethrowOverrun);
}
