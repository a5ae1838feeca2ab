import { answerCalls } from '../harness/answer-calls.js';
import { inTurns } from '../harness/in-turns.js';
import { answerIn } from '../harness/same-answers.js';
import { PAGE_SIZE, authorOf } from '../serving/blog.js';
import { prepare, sendLoad, senderOf, type Send } from '../serving/requests.js';
import { OPEN } from '../serving/sides/side.js';

interface Connection {
  readonly edges: readonly { readonly cursor: string }[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly hasPreviousPage: boolean };
}

const MOST_MS_A_STEP = 60_000;
const CURSOR_PAGE = `query($first: Int, $last: Int, $after: String, $orderBy: [MixedPostOrderByInput!]) {
  getCursorMixedPostsWhole(first: $first, last: $last, after: $after, orderBy: $orderBy) {
    edges { cursor node { id title } }
    pageInfo { hasNextPage hasPreviousPage }
  }
}`;

const [uri, posts] = process.argv.slice(2) as [string, string];
const opened = await OPEN.mongql(uri);
const requestPage = prepare(opened, CURSOR_PAGE);

/** The milliseconds that the first and the last page of an order take, one request at a time. */
async function cursorPages(orderBy: object[], rounds: number): Promise<Record<'first' | 'last', number[]>> {
  const read = (variables: object): Promise<string> => requestPage({ orderBy, ...variables }, authorOf(0));
  const after = (answerIn(await read({ last: PAGE_SIZE + 1 })) as Connection).edges[0]?.cursor;
  const timePage = async (end: 'first' | 'last'): Promise<number> => {
    const start = performance.now();
    const response = await read({ first: PAGE_SIZE, after: end === 'last' ? after : null });
    const ms = performance.now() - start;
    const { edges, pageInfo } = answerIn(response) as Connection;
    if (edges.length !== PAGE_SIZE || pageInfo.hasNextPage !== (end === 'first'))
      throw new Error(`This is not the ${end} page: ${edges.length} edges, ${JSON.stringify(pageInfo)}`);
    return ms;
  };
  await inTurns(['first', 'last'], Math.ceil(rounds / 2), timePage);
  return inTurns(['first', 'last'], rounds, timePage);
}

/** Mostly small reads. Every hundredth request is a document that the server has not seen, and has references. */
function mixedRequests(): Send {
  const byId = senderOf(opened, 'by id', Number(posts));
  const update = senderOf(opened, 'update', Number(posts));
  return (n) => {
    if (n % 100 === 0) return senderOf(opened, 'nested', Number(posts))(n);
    return n % 20 === 1 ? update(n) : byId(n);
  };
}

/** The megabytes in use after each step of requests, once the garbage is collected. */
async function heapAfterSteps(steps: number, requestsAStep: number): Promise<number[]> {
  const send = mixedRequests();
  const megabytes: number[] = [];
  for (let step = 0; step < steps; step++) {
    const load = { from: step * requestsAStep, mostRequests: requestsAStep, mostMs: MOST_MS_A_STEP };
    const { requests } = await sendLoad(send, load);
    if (requests < requestsAStep)
      throw new Error(`${requestsAStep} requests took more than ${MOST_MS_A_STEP} ms.`);
    globalThis.gc?.();
    const { heapUsed, external } = process.memoryUsage();
    megabytes.push((heapUsed + external) / 2 ** 20);
  }
  return megabytes;
}

const api = { cursorPages, heapAfterSteps };
export type ScaleApi = typeof api;
answerCalls(api);
