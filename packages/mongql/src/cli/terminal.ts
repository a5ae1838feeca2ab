/** What a command needs of the process that runs it. */
export interface Terminal {
  readonly cwd: string;
  out(line: string): void;
  error(line: string): void;
  /** Shows a passing line to a person, in place of the last one. */
  progress(text: string): void;
  /** Resolves when the user asks to stop. */
  interrupted(): Promise<unknown>;
}

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;
