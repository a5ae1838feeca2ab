import { AsyncResource } from 'node:async_hooks';
import type { Filter } from '../../config/options.js';
import { isDatabaseError, withoutDriverText } from '../database-errors.js';
import { apiError, limitExceeded, notSignedIn } from '../errors.js';
import { hasExpired } from '../policy/viewer.js';
import { ChangeFeed, type Change, type Listener } from '../store/changes/change-feed.js';
import type { Keeping } from '../store/changes/keep-images.js';
import { logOnce } from '../store/changes/unavailable.js';
import { EventQueue } from './event-queue.js';
import { Judge, type Interest } from './judge.js';
import { mayMatch, type MayMatch } from './may-match.js';
import { inTurn } from './turns.js';

/** The changes that are judged together, under one reading of the roles and scopes. */
const BATCH = 100;
/** With this much to judge, the feed waits for a subscriber. One that takes too long is left behind, and gets RESET. */
const BACKLOG = { changes: 300, bytes: 8_000_000, waitMs: 2000 };

/** Turns the writes to one collection into one viewer's events. */
export class Subscriber implements Listener {
  private readonly queue: EventQueue;
  private backlog: Change[] = [];
  private backlogBytes = 0;
  /** Rises when changes are given up, so that those being judged then are not sent after the RESET. */
  private round = 0;
  private state: 'idle' | 'judging' | 'leftBehind' | 'ended' = 'idle';
  private mayConcern: MayMatch = () => true;
  private outer: { readonly filter: Filter; readonly isCollated: boolean } | undefined;
  private source: string | undefined;
  private onStart: ((error?: Error) => void) | undefined;
  private onRoom: (() => void) | undefined;
  private leave: (() => void) | undefined;
  /** Middleware may find its tenant in an AsyncLocalStorage, which must be this subscriber's and not the feed's. */
  private readonly judgeInOwnContext: () => Promise<void> = AsyncResource.bind(() => this.judgeBatch());

  constructor(
    private readonly interest: Interest,
    onEnd: () => void,
  ) {
    this.queue = new EventQueue(() => {
      this.state = 'ended';
      this.giveUp();
      this.leave?.();
      onEnd();
    });
  }

  /** Resolves once every later write is covered. The first event is READY. */
  async open(): Promise<EventQueue> {
    try {
      if (hasExpired(this.interest.context)) throw notSignedIn();
      const judge = await Judge.open(this.interest);
      this.source = judge.source;
      this.outer = { filter: judge.outerFilter(), ...(await judge.rehearse()) };
      await new Promise<void>((resolve, reject) => {
        this.onStart = (error) => (error ? reject(error) : resolve());
        this.leave = ChangeFeed.join(judge.model, this);
      });
      return this.queue;
    } catch (error) {
      this.queue.end();
      throw withoutDriverText(error);
    }
  }

  start({ isCollated }: Keeping): void {
    if (this.outer) this.mayConcern = mayMatch(this.outer.filter, isCollated || this.outer.isCollated);
    this.queue.push({ kind: 'READY' });
    this.onStart?.();
  }

  take(change: Change): Promise<void> | undefined {
    const { before, after } = change;
    if (this.queue.isResetting || this.state === 'leftBehind') return undefined;
    if (!(before && this.mayConcern(before.values)) && !(after && this.mayConcern(after.values)))
      return undefined;
    this.backlog.push(change);
    this.backlogBytes += sizeOf(change);
    if (this.state === 'idle') void this.judgeAll();
    return this.isFull ? this.waitForRoom() : undefined;
  }

  reset(): void {
    this.giveUp();
    this.queue.reset();
  }

  fail(error: unknown): void {
    const masked = withoutDriverText(error);
    const told = masked instanceof Error ? masked : new Error(String(masked));
    this.onStart?.(told);
    this.queue.end(told);
  }

  private get isFull(): boolean {
    return this.backlog.length >= BACKLOG.changes || this.backlogBytes >= BACKLOG.bytes;
  }

  private giveUp(): void {
    this.backlog = [];
    this.backlogBytes = 0;
    this.round++;
    this.onRoom?.();
  }

  private waitForRoom(): Promise<void> {
    this.onRoom?.();
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.state = 'leftBehind';
        this.giveUp();
      }, BACKLOG.waitMs);
      this.onRoom = (): void => {
        this.onRoom = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private async judgeAll(): Promise<void> {
    this.state = 'judging';
    while (this.backlog.length > 0) await inTurn(this.judgeInOwnContext);
    this.settle();
  }

  private settle(): void {
    if (this.state === 'leftBehind') this.queue.reset();
    if (this.state !== 'ended') this.state = 'idle';
  }

  private async judgeBatch(): Promise<void> {
    const { round, interest } = this;
    const changes = this.backlog.splice(0, BATCH);
    if (changes.length === 0) return;
    for (const change of changes) this.backlogBytes -= sizeOf(change);
    if (!this.isFull) this.onRoom?.();
    // A scope or a hook that never answers would else leave the subscriber waiting in silence.
    const timer = setTimeout(
      () => this.fail(limitExceeded('Working out the events took too long. Subscribe again.')),
      3 * interest.resource.settings.limits.timeMs,
    );
    try {
      if (hasExpired(interest.context)) throw notSignedIn();
      const judge = await Judge.open(interest);
      // The context may have been renewed with another tenant's models, whose rules say nothing of these writes.
      if (judge.source !== this.source) throw apiError('CONFLICT', 'Your data has moved. Subscribe again.');
      const events = await Promise.all(changes.map((change) => judge.eventOf(change)));
      for (const [index, event] of round === this.round ? events.entries() : [])
        if (event) this.queue.push(event, changes[index]?.after?.size);
    } catch (error) {
      // The database may be back for the next write. Any other error would only come again.
      const cause = [error, (error as Error | undefined)?.cause].find(isDatabaseError);
      if (!cause) return this.fail(error);
      logOnce(`A subscriber to ${interest.resource.name} was sent RESET, since a read failed.`, cause);
      this.reset();
    } finally {
      clearTimeout(timer);
    }
  }
}

function sizeOf({ before, after }: Change): number {
  return (before?.size ?? 0) + (after?.size ?? 0);
}
