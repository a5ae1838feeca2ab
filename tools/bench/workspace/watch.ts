import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { LargeWorkspace } from './large-workspace.js';

const MOST_MS = 300_000;

/** Runs `mongql generate --watch` until `stop`. */
export function startWatching({ root }: LargeWorkspace): {
  idle: () => Promise<void>;
  stop: () => Promise<unknown>;
} {
  const child = spawn(process.execPath, ['node_modules/.bin/mongql', 'generate', '--watch'], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: MOST_MS,
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    /** Resolves when the watcher next has written all that there is to write. */
    async idle(): Promise<void> {
      for (let line = await lines.next(); !line.done; line = await lines.next())
        if (line.value.startsWith('Watching')) return;
      throw new Error('mongql generate --watch ended.');
    },
    stop(): Promise<unknown> {
      child.kill();
      return exited;
    },
  };
}
