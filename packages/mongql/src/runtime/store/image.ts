import type { Filter } from '../../config/options.js';
import type { Row, RowModel } from '../../model/resource.js';
import { Commands, type Collection } from './commands.js';
import { exactDocument, membersOf, type Bson } from './decode.js';
import { literalStages } from './facts.js';
import type { Projection } from './projection.js';
import { projectionStages } from './projection-stages.js';
import type { DriverOptions } from './query-middleware.js';
import { surelyMatches } from './surely-matches.js';

interface Question {
  readonly pipeline: readonly object[];
  readonly options: DriverOptions;
  /** What it may add to a command, or to its answer. */
  readonly bytes: number;
  readonly resolve: (rows: Buffer[]) => void;
  readonly reject: (error: unknown) => void;
}

/** A quarter of the most that MongoDB takes in a command, or gives in a document. */
const COMMAND_BYTES = 4_000_000;

/**
 * A document as it was just before or after one write. A store reads it as a collection of one, so an event passes the
 * same bounds and middleware as a query, and MongoDB judges all but the plainest. All subscribers' reads of it share a few commands.
 */
export class Image {
  readonly collection: Collection;
  private readonly bson: Bson;
  private readonly answers = new Map<string, Promise<Buffer[]>>();
  /** By their options, the reads that have not been sent yet. */
  private readonly unsent = new Map<string, Question[]>();
  private decoded: Row | null | undefined;

  constructor(
    private readonly model: RowModel,
    private readonly bytes: Buffer,
  ) {
    this.bson = model.base.mongo.BSON;
    const find = async (filter: Filter, options: DriverOptions): Promise<Buffer[]> => {
      const projection = options.projection as Projection | undefined;
      if (projection) return this.read([{ $match: filter }, ...projectionStages(projection)], options);
      // The whole document is here already, and a copy for each subscriber would multiply a large one.
      if (this.values && surelyMatches(filter, this.values)) return [bytes];
      return (await this.read([{ $match: filter }, { $count: 'n' }], options)).map(() => bytes);
    };
    this.collection = {
      find: (filter, options) => ({ toArray: () => find(filter, options) }),
      findOne: async (filter, options) => (await find(filter, options))[0] ?? null,
      aggregate: (pipeline, options) => ({ toArray: () => this.read(pipeline, options) }),
      countDocuments: async (filter, options) => (await find(filter, options)).length,
    };
  }

  get size(): number {
    return this.bytes.length;
  }

  /** The stored values, to settle what needs no command. Nothing is served from here. */
  get values(): Row | null {
    if (this.decoded !== undefined) return this.decoded;
    try {
      return (this.decoded = new Commands(this.model).decode([this.bytes])[0] ?? null);
    } catch {
      // MongoDB stores what the driver cannot decode, such as a pattern that JavaScript does not know.
      return (this.decoded = null);
    }
  }

  private read(pipeline: readonly object[], { collation, maxTimeMS }: DriverOptions): Promise<Buffer[]> {
    const options = { ...(collation ? { collation } : {}), maxTimeMS, readPreference: 'primaryPreferred' };
    const key = Buffer.from(this.bson.serialize({ pipeline, options }, { ignoreUndefined: false })).toString(
      'latin1',
    );
    let answer = this.answers.get(key);
    if (!answer) {
      const bytes = key.length + this.size;
      answer = new Promise((resolve, reject) => this.enqueue({ pipeline, options, bytes, resolve, reject }));
      this.answers.set(key, answer);
    }
    return answer;
  }

  private enqueue(question: Question): void {
    if (this.unsent.size === 0) setImmediate(() => this.flush());
    const key = JSON.stringify(question.options);
    if (!this.unsent.get(key)?.push(question)) this.unsent.set(key, [question]);
  }

  private flush(): void {
    for (const questions of this.unsent.values())
      for (const part of inCommands(questions)) void this.send(part);
    this.unsent.clear();
  }

  private async send(questions: readonly Question[]): Promise<void> {
    try {
      const facets = Object.fromEntries(questions.map(({ pipeline }, index) => [`read${index}`, pipeline]));
      const stages = [...literalStages(exactDocument(this.bson, this.bytes)), { $facet: facets }];
      const [answer] = await new Commands(this.model).aggregate(stages, 1, questions[0]?.options ?? {});
      const lists = answer ? membersOf(answer) : [];
      for (const [index, { resolve }] of questions.entries()) {
        const list = lists[index];
        // Copies, or one waiting event would hold the answers of all subscribers.
        resolve(list ? membersOf(list).map((row) => Buffer.from(row)) : []);
      }
    } catch (error) {
      // One subscriber's filter must not fail the others'.
      if (questions.length === 1 || (error as Error).name !== 'MongoServerError')
        for (const { reject } of questions) reject(error);
      else {
        const half = Math.ceil(questions.length / 2);
        await Promise.all([this.send(questions.slice(0, half)), this.send(questions.slice(half))]);
      }
    }
  }
}

function inCommands(questions: readonly Question[]): Question[][] {
  const parts: Question[][] = [];
  let room = 0;
  for (const question of questions) {
    if (question.bytes > room) {
      parts.push([]);
      room = COMMAND_BYTES;
    }
    parts.at(-1)?.push(question);
    room -= question.bytes;
  }
  return parts;
}
