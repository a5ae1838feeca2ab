import { readFileSync } from 'node:fs';

const SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const POLL_MS = 200;

/** Resolves on Ctrl+C, on a signal to end, and when whatever started this process is gone. */
export function stopRequest(): Promise<void> {
  const parent = process.ppid;
  // npm, Nx and Turborepo run a command through a shell, which outlives them when they are killed.
  const runner = runnerOfShell(parent);
  return new Promise((resolve) => {
    // Not once: a terminal and npm both pass Ctrl+C on, and the second must not cut the clean-up short.
    for (const signal of SIGNALS) process.on(signal, () => resolve());
    setInterval(() => {
      if (process.ppid !== parent || runnerOfShell(parent) !== runner) resolve();
    }, POLL_MS).unref();
  });
}

/** The parent of a process, if that process is `sh -c`. Only Linux tells, and macOS's shell does not stay. */
function runnerOfShell(pid: number): string | undefined {
  try {
    if (!/^[^\0]*sh\0-c\0/.test(readFileSync(`/proc/${pid}/cmdline`, 'utf8'))) return undefined;
    return /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}
