import type { Reporter } from '../workspace/tasks/run-each.js';

/** What a command needs of the process that runs it. */
export interface Terminal extends Reporter {
  readonly cwd: string;
  /** Resolves when the user asks to stop, and with `orOrphaned` also when whatever started the command is gone. */
  interrupted(options?: { readonly orOrphaned: boolean }): Promise<unknown>;
}

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;
