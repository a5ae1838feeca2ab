import { AsyncLocalStorage } from 'node:async_hooks';
import type fc from 'fast-check';

interface Runner {
  readonly name: string;
  /** It has begun to write in a transaction. Were it held now, others would wait inside MongoDB for its locks. */
  holdsLocks?: boolean;
}

/** A task that waits for another one, and not at a pause, must not hang the test. No verdict depends on this. */
const PATIENCE_MS = 2_000;

/** Runs tasks one at a time, and lets the scheduler choose who goes on whenever one pauses or ends. */
export function interleaver(scheduler: fc.Scheduler) {
  const current = new AsyncLocalStorage<Runner>();
  const steps: string[] = [];
  let stopped = () => {};

  /** A point at which the task that reaches it may be overtaken. */
  async function pause(point: string, { takesLocks = false } = {}) {
    const runner = current.getStore();
    if (!runner || runner.holdsLocks) return;
    const turn = scheduler.schedule(Promise.resolve());
    stopped();
    await turn;
    runner.holdsLocks = takesLocks;
    steps.push(`${runner.name} ${point}`);
  }

  /** Each result comes with the positions in `steps` at which its task began and ended. */
  async function run<Result>(tasks: (() => Promise<Result>)[]) {
    let unfinished = tasks.length;
    const results = Promise.all(
      tasks.map((task, index) =>
        current.run({ name: `write ${index}` }, async () => {
          await pause('starts');
          const began = steps.length;
          try {
            return { result: await task(), began, ended: steps.push(`write ${index} ends`) };
          } finally {
            unfinished--;
            stopped();
          }
        }),
      ),
    );
    // A task's error is thrown at the end, when the others have finished.
    results.catch(() => undefined);
    while (unfinished > 0) {
      let timer: NodeJS.Timeout | undefined;
      const stop = new Promise<void>((resolve) => {
        stopped = resolve;
        timer = setTimeout(resolve, PATIENCE_MS);
      });
      if (scheduler.count() > 0) await scheduler.waitNext(1);
      await stop;
      clearTimeout(timer);
    }
    current.disable();
    return results;
  }

  return { pause, run, steps };
}
