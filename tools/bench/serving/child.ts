import { answerCalls, peakMegabytes } from '../harness/answer-calls.js';
import { sendLoad, senderOf, type Load, type Send, type Throughput } from './requests.js';
import { OPEN, type Side } from './sides/side.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

const [side, uri, posts] = process.argv.slice(2) as [Side, string, string];
const opened = await OPEN[side](uri);
const senders = Object.fromEntries(
  Object.keys(WORKLOADS).map((name) => [name, senderOf(opened, name as WorkloadName, Number(posts))]),
) as Record<WorkloadName, Send>;

const api = {
  answer: (name: WorkloadName, n: number): Promise<string> => senders[name](n),
  turn: (name: WorkloadName, load: Load): Promise<Throughput> => sendLoad(senders[name], load),
  peakMegabytes,
};
export type ServingApi = typeof api;
answerCalls(api);
