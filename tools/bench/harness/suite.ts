import type { Section } from '../report/section.js';

export interface Run {
  /** Small data and few turns: it shows that the benchmark works, and its figures mean nothing. */
  readonly quick: boolean;
  /** The address of the filled database, which is started when a suite first asks for it. */
  readonly database: () => Promise<string>;
  /** Registers a step to run when the suite ends, however it ends. */
  readonly defer: (cleanUp: () => unknown) => void;
}

export type Suite = (run: Run) => Promise<Section>;
