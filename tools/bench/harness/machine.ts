import { cpus, totalmem, type } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

export function describeMachine(): string {
  const cores = cpus();
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cores.length} cores of ${cores[0]?.model.trim()}, ${memory} GiB, ${type()}, Node ${process.versions.node}`;
}

/** How many cores are at work over the next two seconds. */
export async function busyCores(): Promise<number> {
  const ms = 2000;
  const worked = (): number =>
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  const before = worked();
  await sleep(ms);
  return (worked() - before) / ms;
}
