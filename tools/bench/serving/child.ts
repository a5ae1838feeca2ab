import { answerCalls, peakMegabytes } from '../harness/answer-calls.js';
import { sendLoad, type Load, type Throughput } from './requests.js';
import { START, type Side } from './sides/side.js';
import type { WorkloadName } from './workloads.js';

const [side, uri, posts] = process.argv.slice(2) as [Side, string, string];
const { answer, send } = await START[side](uri, Number(posts));

const api = {
  answer,
  turn: (name: WorkloadName, load: Load): Promise<Throughput> => sendLoad((n) => send(name, n), load),
  peakMegabytes,
};
export type ServingApi = typeof api;
answerCalls(api);
