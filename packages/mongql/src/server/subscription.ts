import { locatedError, subscribe, type ExecutionArgs, type ExecutionResult } from 'graphql';
import type { OperationContext } from './caller.js';
import { watchViewer, type ViewerWatch } from './watch-viewer.js';

type Step = IteratorResult<ExecutionResult, undefined>;
export type Events = AsyncIterableIterator<ExecutionResult>;

const done: Step = { done: true, value: undefined };

/**
 * graphql-js's subscription, which also ends when the client leaves or the viewer is lost. It frees its source then
 * and there, whether or not anyone is reading. A failure is its last result, so that it is masked as others are.
 */
export class Subscription implements Events {
  readonly #viewer: ViewerWatch;
  readonly #left: AbortSignal;
  #source: AsyncIterator<ExecutionResult> | undefined;
  #hasEnded = false;
  #last: ExecutionResult | undefined;
  #wake: (() => void) | undefined;

  private constructor(context: OperationContext, left: AbortSignal) {
    this.#viewer = watchViewer(context, this.#fail);
    this.#left = left;
    left.addEventListener('abort', this.#end);
    if (left.aborted) this.#end();
    this.#viewer.check();
  }

  static async start(args: ExecutionArgs, left: AbortSignal): Promise<Events | ExecutionResult> {
    const subscription = new Subscription(args.contextValue as OperationContext, left);
    if (subscription.#hasEnded) return subscription;
    try {
      const result = await subscribe(args);
      if (!(Symbol.asyncIterator in result)) {
        subscription.#end();
        return result;
      }
      subscription.#source = result;
      if (subscription.#hasEnded) subscription.#release();
    } catch (error) {
      subscription.#fail(error);
    }
    return subscription;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<Step> {
    const event = await this.#pull();
    if (event) this.#viewer.check();
    const value = this.#hasEnded ? this.#last : event;
    this.#last = undefined;
    return value ? { done: false, value } : done;
  }

  return(): Promise<Step> {
    this.#end();
    this.#last = undefined;
    return Promise.resolve(done);
  }

  // Not a race with one promise of the end, which would hold on to every event.
  #pull(): Promise<ExecutionResult | undefined> {
    return new Promise((resolve) => {
      if (!this.#source) return resolve(undefined);
      this.#wake = (): void => resolve(undefined);
      this.#source.next().then((step) => (step.done ? this.#end() : resolve(step.value)), this.#fail);
    });
  }

  readonly #fail = (reason: unknown): void => {
    if (!this.#hasEnded) this.#last = { errors: [locatedError(reason, undefined)] };
    this.#end();
  };

  readonly #end = (): void => {
    this.#hasEnded = true;
    this.#viewer.stop();
    this.#left.removeEventListener('abort', this.#end);
    this.#release();
    this.#wake?.();
  };

  // Not awaited: a generator returns only once it has stopped waiting.
  #release(): void {
    const source = this.#source;
    this.#source = undefined;
    source?.return?.().catch(console.error);
  }
}
