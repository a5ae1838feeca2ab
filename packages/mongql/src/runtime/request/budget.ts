import type { GraphQLError } from 'graphql';
import type { Resource } from '../../model/resource.js';
import { limitExceeded } from '../errors.js';

/** So that a thousand aliases cannot all load their documents before the first is counted. */
const READS_AT_ONCE = 4;

/**
 * Holds one request to `limits.documents`. It counts what is `loaded`, to bound memory; what a plan `foresees`, to
 * refuse before any of it is executed; and what is `served`, which no shape of query gets around.
 */
export class Budget {
  private readonly counts = { loaded: 0, foreseen: 0, served: 0 };
  private limit: number | undefined;
  private refusal: GraphQLError | undefined;
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  /** The tightest limit among the request's root fields holds. */
  enter({ settings }: Resource): void {
    this.limit = Math.min(this.limit ?? Infinity, settings.limits.documents);
  }

  count(kind: keyof Budget['counts'], documents: number, { settings }: Resource): void {
    const limit = this.limit ?? settings.limits.documents;
    if ((this.counts[kind] += documents) <= limit) return;
    throw (this.refusal ??= limitExceeded(
      `A request may read ${limit} documents at most, references included. Ask for fewer, or nest less.`,
    ));
  }

  /** Runs a read, which may return `room` rows at most. That many is one too many. */
  async load<Result extends readonly unknown[]>(
    resource: Resource,
    read: (room: number) => Promise<Result>,
  ): Promise<Result> {
    if (this.running < READS_AT_ONCE) this.running++;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      if (this.refusal) throw this.refusal;
      const rows = await read((this.limit ?? resource.settings.limits.documents) - this.counts.loaded + 1);
      this.count('loaded', rows.length, resource);
      return rows;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }
}
