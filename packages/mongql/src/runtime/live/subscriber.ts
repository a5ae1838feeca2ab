import { AsyncResource } from 'node:async_hooks';
import { isDatabaseError, withoutDriverText } from '../database-errors.js';
import { apiError, limitExceeded, notSignedIn } from '../errors.js';
import { hasExpired } from '../policy/viewer.js';
import { ChangeFeed, type Change, type Listener } from '../store/changes/change-feed.js';
import { logOnce } from '../store/changes/unavailable.js';
import { EventQueue, type LiveEvent } from './event-queue.js';
import { Judge, type Interest } from './judge.js';
import { mayMatch, type MayMatch } from './may-match.js';
import { inTurn } from './turns.js';

/** The changes that are judged together, under one reading of the roles and scopes. */
const BATCH = 100;
/**
 * With this much to judge, the feed waits for a subscriber. One that has kept others idle for `holdMs` in all, without
 * catching up, is left behind and gets RESET.
 */
const BACKLOG = { changes: 300, bytes: 8_000_000, holdMs: 2000, checkMs: 250 };

/** Turns the writes to one collection into one viewer's events. */
export class Subscriber implements Listener {
  private readonly queue: EventQueue;
  private backlog: Change[] = [];
  private backlogBytes = 0;
  /** Rises when changes are given up, so that those being judged then are not sent after the RESET. */
  private round = 0;
  private state: 'idle' | 'judging' | 'leftBehind' | 'ended' = 'idle';
  private heldOthersMs = 0;
  private mayConcern: Record<'collated' | 'plain', MayMatch> = { collated: () => true, plain: () => true };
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
      this.dropBacklog();
      this.leave?.();
      onEnd();
    });
  }

  /** Resolves once every later write is covered. The first event is READY. */
  async open(): Promise<EventQueue> {
    try {
      if (hasExpired(this.interest.context)) throw notSignedIn();
      const judge = await Judge.open(this.interest);
      const outer = judge.outerFilter();
      // This also waits for a connection that is not open yet.
      const { isCollated } = await judge.tryOnEmptyDocument();
      this.source = judge.source;
      this.mayConcern = { collated: mayMatch(outer, true), plain: mayMatch(outer, isCollated) };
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

  get isIdle(): boolean {
    return this.state === 'idle';
  }

  start(): void {
    this.queue.push({ kind: 'READY' });
    this.onStart?.();
  }

  take(change: Change, feed: Pick<ChangeFeed, 'hasIdleListener'>): Promise<void> | undefined {
    const { before, after, isCollated } = change;
    if (this.queue.isResetting || this.state === 'leftBehind') {
      // An older write, if it were sent after the RESET, would undo this one.
      this.dropBacklog();
      return undefined;
    }
    const mayConcern = this.mayConcern[isCollated ? 'collated' : 'plain'];
    if (!(before && mayConcern(before.values)) && !(after && mayConcern(after.values))) return undefined;
    this.backlog.push(change);
    this.backlogBytes += sizeOf(change);
    if (this.state === 'idle') void this.judgeAll();
    if (this.isFull && this.heldOthersMs >= BACKLOG.holdMs) this.fallBehind();
    return this.isFull ? this.waitForRoom(feed) : undefined;
  }

  reset(): void {
    this.dropBacklog();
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

  private dropBacklog(): void {
    this.backlog = [];
    this.backlogBytes = 0;
    this.round++;
    this.onRoom?.();
  }

  private waitForRoom(feed: Pick<ChangeFeed, 'hasIdleListener'>): Promise<void> {
    this.onRoom?.();
    let countedUpTo = performance.now();
    const count = (): void => {
      const now = performance.now();
      if (feed.hasIdleListener) this.heldOthersMs += now - countedUpTo;
      countedUpTo = now;
    };
    return new Promise((resolve) => {
      const timer = setInterval(() => {
        count();
        if (this.heldOthersMs >= BACKLOG.holdMs) this.fallBehind();
      }, BACKLOG.checkMs);
      this.onRoom = (): void => {
        this.onRoom = undefined;
        count();
        clearInterval(timer);
        resolve();
      };
    });
  }

  private fallBehind(): void {
    this.state = 'leftBehind';
    this.dropBacklog();
  }

  private async judgeAll(): Promise<void> {
    this.state = 'judging';
    while (this.backlog.length > 0) await inTurn(this.judgeInOwnContext);
    this.settle();
  }

  private settle(): void {
    this.heldOthersMs = 0;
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
      const events = await this.eventsOf(changes);
      for (const [index, event] of round === this.round ? events.entries() : [])
        if (event) this.queue.push(event, changes[index]?.after?.size);
    } catch (error) {
      // The database may be back for the next write. Any other error would only come again.
      if (databaseErrorIn(error)) this.resetFor(error);
      else this.fail(error);
    } finally {
      clearTimeout(timer);
    }
  }

  private async eventsOf(changes: readonly Change[]): Promise<(LiveEvent | undefined)[]> {
    const judge = await this.openJudge();
    try {
      return await Promise.all(changes.map((change) => judge.eventOf(change)));
    } catch (error) {
      // What fails for one document alone must not let its writer end everyone's subscriptions.
      if (!databaseErrorIn(error)) await (await this.openJudge()).tryOnEmptyDocument();
      this.resetFor(error);
      return [];
    }
  }

  private async openJudge(): Promise<Judge> {
    if (hasExpired(this.interest.context)) throw notSignedIn();
    const judge = await Judge.open(this.interest);
    // The context may have been renewed with another tenant's models, whose rules say nothing of these writes.
    if (judge.source !== this.source) throw apiError('CONFLICT', 'Your data has moved. Subscribe again.');
    return judge;
  }

  private resetFor(error: unknown): void {
    const message = `A subscriber to ${this.interest.resource.name} was sent RESET, since a read failed.`;
    logOnce(message, databaseErrorIn(error) ?? error);
    this.reset();
  }
}

function databaseErrorIn(error: unknown): Error | undefined {
  return [error, (error as Error | undefined)?.cause].find(isDatabaseError);
}

function sizeOf({ before, after }: Change): number {
  return (before?.size ?? 0) + (after?.size ?? 0);
}
