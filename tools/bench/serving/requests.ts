import { execute, parse, validate } from 'graphql';
import { authorOf } from './blog.js';
import type { Api, Executor } from './sides/api.js';
import { WORKLOADS, postOf, type Workload, type WorkloadName } from './workloads.js';

/** Sends request `n` of a workload, and gives the response's text. */
export type Send = (n: number) => Promise<string>;

export interface Load {
  /** The number of the first request. */
  readonly from: number;
  readonly mostRequests: number;
  readonly mostMs: number;
}

export interface Throughput {
  readonly requests: number;
  readonly perSecond: number;
  /** This process's processor time for one request, which other work on the machine changes little. */
  readonly cpuMicroseconds: number;
}

const IN_FLIGHT = 8;

export function executorOf(run: typeof execute): Executor {
  return (schema, document) => (variableValues, contextValue) =>
    run({ schema, document, variableValues, contextValue });
}

/** Parses and validates once, as a server's cache does. */
export function prepare(
  { schema, executor = executorOf(execute) }: Omit<Api, 'dialect'>,
  source: string,
): (variables: Record<string, unknown>, viewer: string) => Promise<string> {
  const document = parse(source);
  const [invalid] = validate(schema, document);
  if (invalid) throw invalid;
  const run = executor(schema, document);
  return async (variables, id) => {
    const result = await run(variables, { user: { id } });
    if (result.errors?.[0]) throw result.errors[0];
    return JSON.stringify(result);
  };
}

export function senderOf(api: Api, name: WorkloadName, posts: number): Send {
  const { sources, variables }: Workload = WORKLOADS[name];
  const request = prepare(api, sources[api.dialect]);
  return (n) => {
    const post = postOf(n, posts);
    return request(variables(post, n, api.dialect), authorOf(post));
  };
}

export async function sendLoad(
  send: (n: number) => Promise<unknown>,
  { from, mostRequests, mostMs }: Load,
): Promise<Throughput> {
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  let requests = 0;
  const sendInSequence = async (): Promise<void> => {
    while (requests < mostRequests && performance.now() - start < mostMs) await send(from + requests++);
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, sendInSequence));
  const { user, system } = process.cpuUsage(cpuBefore);
  const seconds = (performance.now() - start) / 1000;
  return { requests, perSecond: requests / seconds, cpuMicroseconds: (user + system) / requests };
}
