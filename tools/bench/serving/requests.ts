import { execute, parse, validate } from 'graphql';
import { authorOf } from './blog.js';
import type { Api, Visit } from './sides/api.js';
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

/** Parses and validates once, as a server's cache does. */
export function prepare(
  { schema }: Api,
  source: string,
): (variables: Record<string, unknown>, viewer: string) => Promise<string> {
  const document = parse(source);
  const [invalid] = validate(schema, document);
  if (invalid) throw invalid;
  return async (variableValues, id) => {
    const contextValue: Visit = { user: { id } };
    const result = await execute({ schema, document, variableValues, contextValue });
    if (result.errors?.[0]) throw result.errors[0];
    return JSON.stringify(result);
  };
}

export function senderOf(api: Api, name: WorkloadName, posts: number): Send {
  const { sources, variables }: Workload = WORKLOADS[name];
  const request = prepare(api, sources[api.dialect]);
  return (n) => {
    const post = postOf(n, posts);
    return request(variables(post, n), authorOf(post));
  };
}

export async function sendLoad(send: Send, { from, mostRequests, mostMs }: Load): Promise<Throughput> {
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
