import type { mongo } from 'mongoose';
import type { RowModel } from '../../../model/resource.js';
import { Image } from '../image.js';
import { keepImages } from './keep-images.js';
import { ResumingStream, type StreamEvent, type StreamReader } from './resuming-stream.js';
import { unavailable } from './unavailable.js';

/** One write to one document. A new one has nothing before, and a deleted one nothing after. */
export interface Change {
  readonly before: Image | undefined;
  readonly after: Image | undefined;
  /** Whether the collection may compare text under a collation of its own. */
  readonly isCollated: boolean;
}

export interface Listener {
  /** It has nothing to do until the feed goes on. */
  readonly isIdle: boolean;
  /** Every later write is covered. */
  start(): void;
  /** It gives a promise when it has enough to do, and the feed waits for that. */
  take(change: Change, feed: Pick<ChangeFeed, 'hasIdleListener'>): Promise<void> | undefined;
  /** Changes were lost. Every later write is covered. */
  reset(): void;
  fail(error: unknown): void;
}

interface Watched {
  readonly model: RowModel;
  readonly listeners: Set<Listener>;
  /** Resolves once MongoDB keeps the collection's images. There is none when that has to be checked again. */
  keeping: Promise<void> | undefined;
  isCollated: boolean;
  /** When the images were turned on, if this process did that. */
  since: mongo.Timestamp | undefined;
}

const feedsByClient = new WeakMap<mongo.MongoClient, Map<string, ChangeFeed>>();

/** The writes of one database, from one change stream. A stream holds a pooled connection, so all listeners share it. */
export class ChangeFeed implements StreamReader {
  /** Those that have joined, started or not. */
  private readonly members = new Set<Listener>();
  private readonly watched = new Map<string, Watched>();
  private readonly stream: ResumingStream;

  private constructor(
    private readonly db: mongo.Db,
    private readonly onClose: () => void,
  ) {
    this.stream = new ResumingStream(db, this);
  }

  /** Has a listener told of the writes to a model's collection, until the function that this gives is called. */
  static join(model: RowModel, listener: Listener): () => void {
    const client = model.db.getClient();
    const feeds = feedsByClient.get(client) ?? new Map<string, ChangeFeed>();
    feedsByClient.set(client, feeds);
    const { name } = model.db;
    let feed = feeds.get(name);
    if (!feed) {
      const { maxPoolSize } = client.options;
      if (maxPoolSize > 0 && feeds.size + 1 > maxPoolSize / 2)
        throw unavailable(
          `Each database that is watched holds one connection, and half of the pool of ${maxPoolSize} is kept for queries. Raise maxPoolSize.`,
        );
      feeds.set(name, (feed = new ChangeFeed(client.db(name), () => feeds.delete(name))));
    }
    return feed.add(model, listener);
  }

  get hasIdleListener(): boolean {
    for (const listener of this.members) if (listener.isIdle) return true;
    return false;
  }

  take({
    operationType,
    clusterTime,
    ns,
    to,
    images: [before, after],
  }: StreamEvent): Promise<void> | undefined {
    if (!['insert', 'update', 'replace', 'delete'].includes(operationType)) {
      // A drop or a rename.
      for (const name of [ns?.coll, to?.coll]) this.resetOne(this.watched.get(name ?? ''));
      return undefined;
    }
    const watched = this.watched.get(ns?.coll ?? '');
    if (!watched?.listeners.size || (watched.since && clusterTime.lessThanOrEqual(watched.since)))
      return undefined;
    if ((!before && operationType !== 'insert') || (!after && operationType !== 'delete'))
      return this.restoreImages(watched);
    const imageOf = (bytes: Buffer | null): Image | undefined =>
      // A copy, or one waiting change would hold its whole batch.
      bytes ? new Image(watched.model, Buffer.from(bytes)) : undefined;
    const change = { before: imageOf(before), after: imageOf(after), isCollated: watched.isCollated };
    const waits: Promise<void>[] = [];
    for (const listener of watched.listeners) {
      const wait = listener.take(change, this);
      if (wait) waits.push(wait);
    }
    return waits.length > 0 ? Promise.all(waits).then(() => undefined) : undefined;
  }

  resetAll(): void {
    for (const watched of this.watched.values()) this.resetOne(watched);
  }

  fail(cause: unknown): void {
    const error = unavailable(
      `The change stream of the database "${this.db.databaseName}" cannot be read. It takes a replica set, and a user who may read the whole database. To make a standalone server a replica set of one, start mongod with --replSet rs0 and run rs.initiate().`,
      cause,
    );
    for (const listener of [...this.members]) listener.fail(error);
  }

  private add(model: RowModel, listener: Listener): () => void {
    const name = model.collection.collectionName;
    const watched = this.watched.get(name) ?? {
      model,
      listeners: new Set(),
      keeping: undefined,
      isCollated: true,
      since: undefined,
    };
    this.watched.set(name, watched);
    this.members.add(listener);
    this.stream.cover(name);
    this.stream.opened
      .then(async () => {
        await this.ensureImages(watched);
        if (!this.members.has(listener)) return;
        watched.listeners.add(listener);
        listener.start();
      })
      .catch((error: unknown) => listener.fail(error));
    return () => {
      watched.listeners.delete(listener);
      if (!this.members.delete(listener) || this.members.size > 0) return;
      this.stream.close();
      this.onClose();
    };
  }

  private ensureImages(watched: Watched): Promise<void> {
    return (watched.keeping ??= keepImages(watched.model, this.db).then(
      ({ isCollated, since }) => {
        watched.isCollated = isCollated;
        if (!since) return;
        // Earlier writes are passed over from here on, also those that the stream has yet to bring.
        watched.since = since;
        for (const listener of watched.listeners) listener.reset();
      },
      (error: unknown) => {
        watched.keeping = undefined;
        throw error;
      },
    ));
  }

  private resetOne(watched: Watched | undefined): void {
    if (!watched) return;
    // The collection may be a new one, with other options.
    watched.keeping = undefined;
    watched.isCollated = true;
    for (const listener of watched.listeners) listener.reset();
  }

  /** Nothing is guessed about a write that has no images. They have expired, or were turned off. */
  private async restoreImages(watched: Watched): Promise<void> {
    try {
      watched.keeping = undefined;
      await this.ensureImages(watched);
      for (const listener of watched.listeners) listener.reset();
    } catch (error) {
      for (const listener of [...watched.listeners]) listener.fail(error);
    }
  }
}
