import type { ChangeKind } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';

export interface LiveEvent {
  readonly kind: ChangeKind;
  readonly id?: string;
  readonly node?: Row;
  /** How the subscriber reads `node`. */
  readonly sight?: Sight | undefined;
  /** Why the subscription ends here. */
  readonly error?: Error;
}

interface Entry {
  readonly event: LiveEvent;
  readonly bytes: number;
  readonly queuedAt: number;
}

type Result = IteratorResult<LiveEvent, undefined>;

const MOST = { events: 1000, bytes: 4_000_000, ageMs: 60_000 };
const DONE: Result = { done: true, value: undefined };

/**
 * The events that one subscriber has not read yet. When there are too many, one RESET takes their place. This is no
 * generator, since one that is waiting never sees `return()`.
 */
export class EventQueue implements AsyncIterableIterator<LiveEvent, undefined> {
  private entries: Entry[] = [];
  private bytes = 0;
  private readonly waiting: ((result: Result) => void)[] = [];
  private isEnded = false;

  constructor(private readonly onEnd: () => void) {}

  /** The reader has yet to learn that it must query. That query will see whatever happens until then. */
  get isResetting(): boolean {
    return this.entries.at(-1)?.event.kind === 'RESET';
  }

  push(event: LiveEvent, bytes: number = 0): void {
    if (this.isEnded || this.isResetting) return;
    if (this.entries.length >= MOST.events || this.bytes > MOST.bytes) return this.reset();
    this.add(event, bytes);
  }

  reset(): void {
    if (this.isEnded) return;
    this.keepOnlyReady();
    this.add({ kind: 'RESET' }, 0);
  }

  /** An error is the last thing that the reader gets. */
  end(error?: Error): void {
    if (this.isEnded) return;
    this.isEnded = true;
    this.entries = [];
    if (error) this.add({ kind: 'RESET', error }, 0);
    for (const resolve of this.waiting.splice(0)) resolve(DONE);
    this.onEnd();
  }

  next(): Promise<Result> {
    // The right to read an event was judged when it was queued, and may have been lost since.
    const oldest = this.entries.find(({ event }) => event.id !== undefined);
    if (oldest && Date.now() - oldest.queuedAt > MOST.ageMs) this.reset();
    const entry = this.entries.shift();
    this.bytes -= entry?.bytes ?? 0;
    if (entry) return Promise.resolve({ done: false, value: entry.event });
    return this.isEnded ? Promise.resolve(DONE) : new Promise((resolve) => this.waiting.push(resolve));
  }

  return(): Promise<Result> {
    this.end();
    this.entries = [];
    return Promise.resolve(DONE);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private keepOnlyReady(): void {
    this.entries = this.entries.filter(({ event }) => event.kind === 'READY');
    this.bytes = 0;
  }

  private add(event: LiveEvent, bytes: number): void {
    const resolve = this.waiting.shift();
    if (resolve) return resolve({ done: false, value: event });
    this.entries.push({ event, bytes, queuedAt: Date.now() });
    this.bytes += bytes;
  }
}
