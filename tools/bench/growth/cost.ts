import { GCProfiler, getHeapStatistics } from 'node:v8';

export interface Cost {
  readonly ms: number;
  /** All that was allocated on the heap. Unlike a peak, it does not depend on when garbage is collected. */
  readonly megabytes: number;
}

export async function costOf<Result>(work: () => Promise<Result>): Promise<[Result, Cost]> {
  globalThis.gc?.();
  const profiler = new GCProfiler();
  profiler.start();
  const [heapBefore, start] = [getHeapStatistics().used_heap_size, performance.now()];
  const result = await work();
  const [ms, heapAfter] = [performance.now() - start, getHeapStatistics().used_heap_size];
  const collected = profiler
    .stop()
    .statistics.reduce(
      (sum, { beforeGC, afterGC }) =>
        sum + beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      0,
    );
  return [result, { ms, megabytes: (heapAfter - heapBefore + collected) / 2 ** 20 }];
}
