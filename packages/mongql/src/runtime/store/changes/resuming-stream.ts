import { setTimeout as sleep } from 'node:timers/promises';
import type { mongo } from 'mongoose';

/** One event of MongoDB's change stream, cut down to what is needed. */
export interface StreamEvent {
  readonly _id: unknown;
  readonly operationType: string;
  readonly clusterTime: mongo.Timestamp;
  readonly ns?: { readonly coll?: string };
  readonly to?: { readonly coll?: string };
  /** The document before the write, and after it. */
  readonly images: readonly [Buffer | null, Buffer | null];
}

export interface StreamReader {
  /** The stream waits for a promise that this gives. */
  take(event: StreamEvent): Promise<void> | undefined;
  /** Events were lost. Every write from now on is covered again. */
  resetAll(): void;
  /** The stream has given up, and is closed. */
  fail(error: unknown): void;
}

const RETRY_MS = 250;
/** How many refusals in a row make it give up its resume token, and how many the whole stream. */
const REFUSALS = { resumeToken: 2, stream: 5 };
const NO_REPLICA_SET = 40573;
const UNAUTHORIZED = 13;
/** Under a connection's `timeoutMS`, a stream with nothing to tell times out too. */
const NO_ANSWER = /^(MongoNetwork|MongoServerSelection|MongoOperationTimeout|PoolCleared|MongoPoolCleared)/;
const CLIENT_IS_CLOSED = /^Mongo(NotConnected|TopologyClosed|ExpiredSession|ClientClosed)Error$/;

/** A database's change stream over some collections. It keeps its place through elections and outages. */
export class ResumingStream {
  /** Resolves once every later write is covered. It never does if the stream fails first. */
  readonly opened: Promise<void>;
  private onOpen: () => void = () => undefined;
  private collections: readonly string[] = [];
  private current: mongo.ChangeStream | undefined;
  private resumeToken: unknown;
  private hasGap = false;
  private refusals = 0;
  private isClosed = false;

  constructor(
    private readonly db: mongo.Db,
    private readonly reader: StreamReader,
  ) {
    this.opened = new Promise((resolve) => (this.onOpen = resolve));
  }

  /** Collections are only ever added: a stream cannot resume at an event that it now leaves out. */
  cover(collection: string): void {
    if (this.collections.includes(collection)) return;
    this.collections = [...this.collections, collection];
    // Not at once, when the driver may have moved past an event that has not been taken yet.
    setImmediate(() => this.open());
  }

  close(): void {
    this.isClosed = true;
    this.drop();
  }

  private drop(): void {
    this.current?.close().catch(() => undefined);
    this.current = undefined;
  }

  private open(): void {
    if (this.isClosed) return;
    this.resumeToken = this.current?.resumeToken ?? this.resumeToken;
    this.drop();
    const stream = this.db.watch(this.pipeline(), {
      fullDocument: 'whenAvailable',
      fullDocumentBeforeChange: 'whenAvailable',
      fieldsAsRaw: { images: true },
      readPreference: 'primary',
      // The only one that a change stream takes, whatever the connection's is.
      readConcern: { level: 'majority' },
      ...(this.resumeToken ? { startAfter: this.resumeToken } : {}),
    });
    this.current = stream;
    stream.once('resumeTokenChanged', () => this.noteOpen(stream));
    void this.follow(stream);
  }

  private pipeline(): object[] {
    const named = { $in: this.collections };
    return [
      { $match: { $or: [{ 'ns.coll': named }, { 'to.coll': named }, { operationType: 'invalidate' }] } },
      {
        $project: {
          operationType: 1,
          clusterTime: 1,
          ns: 1,
          to: 1,
          images: ['$fullDocumentBeforeChange', '$fullDocument'],
        },
      },
    ];
  }

  private noteOpen(stream: mongo.ChangeStream): void {
    if (stream !== this.current) return;
    this.onOpen();
    if (this.hasGap) this.reader.resetAll();
    this.hasGap = false;
  }

  private async follow(stream: mongo.ChangeStream): Promise<void> {
    try {
      while (stream === this.current) {
        const event = (await stream.next()) as unknown as StreamEvent;
        if (stream !== this.current) break;
        if (event.operationType === 'invalidate') {
          this.forgetResumeToken();
          this.open();
        } else await this.reader.take(event);
      }
    } catch (error) {
      if (stream === this.current) await this.recover(error as Error & { code?: unknown }, stream);
    } finally {
      // The driver may have opened a new cursor while the stream was being closed.
      await stream.close().catch(() => undefined);
    }
  }

  private forgetResumeToken(): void {
    this.drop();
    this.resumeToken = undefined;
    this.hasGap = true;
  }

  private async recover(error: Error & { code?: unknown }, stream: mongo.ChangeStream): Promise<void> {
    const reached = stream.resumeToken ?? this.resumeToken;
    if (JSON.stringify(reached) !== JSON.stringify(this.resumeToken)) this.refusals = 0;
    // An outage is waited out, however long. Only what the server answers counts as a refusal.
    if (!NO_ANSWER.test(error.name)) this.refusals++;
    const isHopeless =
      error.code === NO_REPLICA_SET || error.code === UNAUTHORIZED || CLIENT_IS_CLOSED.test(error.name);
    if (isHopeless || this.refusals >= REFUSALS.stream) {
      this.close();
      return this.reader.fail(error);
    }
    this.resumeToken = reached;
    this.drop();
    if (reached && this.refusals >= REFUSALS.resumeToken) this.forgetResumeToken();
    await sleep(RETRY_MS);
    if (!this.current) this.open();
  }
}
