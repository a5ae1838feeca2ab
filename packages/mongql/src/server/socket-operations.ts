import type { IncomingMessage } from 'node:http';
import { GraphQLError, parse, type ExecutionArgs, type ExecutionResult } from 'graphql';
import type { ServerOptions, SubscribePayload } from 'graphql-ws';
import type { GraphQLParams } from 'graphql-yoga';
import { limitExceeded } from '../runtime/errors.js';
import type { Api } from './api.js';
import { formatError, formatResult } from './format-result.js';
import type { Events } from './subscription.js';

/** One WebSocket's client. */
export interface Connection {
  readonly raw: IncomingMessage;
  readonly left: AbortSignal;
  /** Counted here, since graphql-ws forgets an operation that the client has called off while it still runs. */
  operations: number;
}

/** Carries a subscription's last errors through graphql-ws, which keeps only the message of what is thrown. */
class Failure extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super();
  }
}

const failureOf = ({ data, errors }: ExecutionResult): readonly GraphQLError[] | undefined =>
  data === undefined && errors?.length ? errors : undefined;

// graphql-ws wants a document to execute, and the real one has run by then.
const placeholder = parse('{ __typename }');

/** A browser cannot set a WebSocket's headers, so its token comes in the first message. */
function takeAuthorization({ headers }: IncomingMessage, params: Readonly<Record<string, unknown>>): boolean {
  const value = Object.entries(params).find(([name]) => name.toLowerCase() === 'authorization')?.[1];
  if (value == null || value === '') return true;
  if (typeof value !== 'string' || !/^[\x20-\x7e]+$/.test(value)) return false;
  headers.authorization = value;
  return true;
}

async function run(
  { yoga, callerContext }: Api<IncomingMessage>,
  { raw, left }: Connection,
  payload: SubscribePayload,
): Promise<ExecutionResult | Events> {
  try {
    const request = new yoga.fetchAPI.Request(`http://${raw.headers.host ?? 'localhost'}${raw.url}`, {
      // Yoga takes a mutation only by POST.
      method: 'POST',
      headers: raw.headers as Record<string, string>,
      signal: left,
    });
    const waitUntil = (work: unknown): void => void Promise.resolve(work).catch(console.error);
    const context = { req: raw, waitUntil, ...callerContext(raw, () => left) };
    const result = await yoga.getResultForParams({ params: payload as GraphQLParams, request }, context);
    return result as ExecutionResult | Events;
  } catch (error) {
    const { maskError } = await import('graphql-yoga');
    const masked = maskError(error, 'Unexpected error.', false) as GraphQLError;
    if (masked !== error) console.error(error);
    return { errors: [masked] };
  }
}

function counted(events: Events, connection: Connection): Events {
  let isOpen = true;
  function release(): Promise<IteratorResult<ExecutionResult>> {
    if (isOpen) {
      connection.operations--;
      events.return?.().catch(console.error);
    }
    isOpen = false;
    return Promise.resolve({ done: true, value: undefined });
  }
  return {
    [Symbol.asyncIterator](): Events {
      return this;
    },
    return: release,
    async next(): Promise<IteratorResult<ExecutionResult>> {
      const step = await events.next();
      const errors = step.done ? undefined : failureOf(step.value);
      if (step.done || errors) await release();
      if (errors) throw new Failure(errors);
      return step;
    },
  };
}

/** Sends each operation of graphql-ws the way that one over HTTP goes, from its parameters on. */
export function socketOperations(
  api: Api<IncomingMessage>,
): ServerOptions<Record<string, unknown>, Connection> {
  const { operationsPerSocket } = api.bounds;
  const resultIn = ({ rootValue }: ExecutionArgs): ExecutionResult | Events =>
    rootValue as ExecutionResult | Events;
  return {
    onConnect: ({ extra, connectionParams = {} }) => takeAuthorization(extra.raw, connectionParams),
    async onSubscribe({ extra: connection }, _id, payload): Promise<ExecutionArgs | readonly GraphQLError[]> {
      if (connection.operations >= operationsPerSocket)
        return [
          limitExceeded(`A socket can have ${operationsPerSocket} operations under way. End one first.`),
        ];
      connection.operations++;
      const result = await run(api, connection, payload);
      const args = { schema: api.schema, document: placeholder };
      if (Symbol.asyncIterator in result) return { ...args, rootValue: counted(result, connection) };
      connection.operations--;
      const errors = failureOf(result);
      return errors
        ? [new GraphQLError('', { originalError: new Failure(errors) })]
        : { ...args, rootValue: result };
    },
    execute: resultIn,
    onNext: (_context, _id, _payload, _args, result) => formatResult(result),
    onError: (_context, _id, _payload, errors) =>
      errors.flatMap((error) => {
        // graphql 17 has it as the cause.
        const thrown = error.originalError ?? error.cause;
        if (thrown instanceof Failure) return thrown.errors.map(formatError);
        if (!thrown) return formatError(error);
        console.error(thrown);
        return { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
      }),
  };
}
