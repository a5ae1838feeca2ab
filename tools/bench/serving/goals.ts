import { SIDES, type Side } from './sides/side.js';
import type { WorkloadName } from './workloads.js';

/** How many times the baseline's requests a second each of the sides must reach. */
export interface Goal {
  readonly sides: readonly Side[];
  readonly baseline: Side;
  readonly times: number;
}

interface Contest {
  readonly sides: readonly Side[];
  readonly goals: readonly Goal[];
}

const ON_GRAPHQL_JS: readonly Side[] = ['classic', 'compact'];
const ON_EXECUTE: readonly Side[] = ['classic, execute', 'compact, execute'];
export const OURS: readonly Side[] = [...ON_EXECUTE, ...ON_GRAPHQL_JS];

function read(onGraphqlJs: number, onExecute: number): Contest {
  return {
    sides: SIDES,
    goals: [
      { sides: ON_GRAPHQL_JS, baseline: 'floor', times: onGraphqlJs },
      { sides: ON_EXECUTE, baseline: 'floor', times: onExecute },
    ],
  };
}

function besidePeer(sides: readonly Side[]): Contest {
  return { sides: [...sides, 'floor', 'peer tuned', 'peer'], goals: [{ sides, baseline: 'peer', times: 1 }] };
}

/** Who takes part in each workload, and what mongql must reach. `execute` hands a mutation to graphql-js. */
export const CONTESTS: Readonly<Record<WorkloadName, Contest>> = {
  'by id': read(0.9, 1.1),
  page: read(1.1, 1.6),
  nested: read(1.1, 1.6),
  count: besidePeer(OURS),
  create: besidePeer(ON_GRAPHQL_JS),
  update: besidePeer(ON_GRAPHQL_JS),
};
