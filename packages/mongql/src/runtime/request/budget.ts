import type { GraphQLError } from 'graphql';
import type { Resource } from '../../model/resource.js';
import { limitExceeded } from '../errors.js';
import type { Found } from '../store/reads.js';

/** So that a thousand aliases cannot all load their documents before the first is counted. */
const READS_AT_ONCE = 4;
/** How many ids a request may go through that it does not serve, unless `limits.documents` is higher still. */
const IDS_PASSED_OVER = 500_000;

interface Mark {
  readonly served: number;
  readonly refusal: GraphQLError | undefined;
}

/**
 * Holds one request to `limits.documents`. It counts what is `loaded`, to bound memory; what a plan `foresees`, to
 * refuse before any of it is executed; and what is `served`, which no shape of query gets around.
 */
export class Budget {
  private readonly counts = { loaded: 0, foreseen: 0, served: 0 };
  private passedOver = 0;
  private limit: number | undefined;
  private refusal: GraphQLError | undefined;
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  /** The tightest limit among the request's root fields holds. */
  enter({ settings }: Resource): void {
    this.limit = Math.min(this.limit ?? Infinity, settings.limits.documents);
  }

  count(kind: keyof Budget['counts'], documents: number, resource: Resource): void {
    this.check((this.counts[kind] += documents), resource);
  }

  /** How things stand, for work that may have to be taken back. */
  mark(): Mark {
    return { served: this.counts.served, refusal: this.refusal };
  }

  servedSince({ served }: Mark): number {
    return this.counts.served - served;
  }

  goBackTo({ served, refusal }: Mark): void {
    this.counts.served = served;
    this.refusal = refusal;
  }

  unserve(documents: number): void {
    this.counts.served -= documents;
  }

  /** Refuses a number of documents that is too many by itself. */
  check(documents: number, resource: Resource): void {
    const limit = this.limitFor(resource);
    if (documents <= limit) return;
    throw (this.refusal ??= limitExceeded(
      `A request may read ${limit} documents at most, references and repeated fields included. Ask for fewer, or nest less.`,
    ));
  }

  /** Counts the ids that a relation skips or tallies, and those that references hold beyond what can be served. */
  passOver(ids: number, resource: Resource): void {
    this.passedOver += ids;
    if (this.passedOver <= this.idLimitFor(resource)) return;
    throw (this.refusal ??= limitExceeded(
      'The references and relations of this request go through too many documents. Skip fewer, or ask for fewer parents.',
    ));
  }

  /** How many rows the next read may ask for. That many is one too many. */
  room(resource: Resource): number {
    return Math.max(this.limitFor(resource) - this.counts.loaded, 0) + 1;
  }

  /** Like `room`, for `passOver`. */
  roomForIds(resource: Resource): number {
    return Math.max(this.idLimitFor(resource) - this.passedOver, 0) + 1;
  }

  /** Runs a read of documents, and counts them. */
  load(resource: Resource, read: (room: number) => Promise<Found>): Promise<Found> {
    return this.inTurn(async () => {
      const found = await read(this.room(resource));
      this.count('loaded', found.stored.length, resource);
      return found;
    });
  }

  /** Every read of a request waits here for its turn, and none starts once the request is refused. */
  async inTurn<Result>(read: () => Promise<Result>): Promise<Result> {
    if (this.running < READS_AT_ONCE) this.running++;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      if (this.refusal) throw this.refusal;
      return await read();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  private idLimitFor(resource: Resource): number {
    return Math.max(this.limitFor(resource), IDS_PASSED_OVER);
  }

  private limitFor({ settings }: Resource): number {
    return this.limit ?? settings.limits.documents;
  }
}
