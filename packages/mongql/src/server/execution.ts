import { GraphQLError, type ExecutionArgs, type ExecutionResult } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { execute } from '../runtime/graphql/execute.js';
import { CALLER, type OperationContext } from './caller.js';
import { Subscription, type Events } from './subscription.js';

async function run(args: ExecutionArgs): Promise<ExecutionResult> {
  const result = await execute(args);
  if ('data' in result) return result;
  // Without data the request was wrong and nothing ran.
  for (const error of result.errors ?? [])
    Object.assign(error, { extensions: { ...error.extensions, http: { status: 400 } } });
  return result;
}

function start(args: ExecutionArgs): Promise<Events | ExecutionResult> | ExecutionResult {
  const { left } = (args.contextValue as OperationContext)[CALLER];
  if (left) return Subscription.start(args, left());
  const extensions = { code: 'BAD_REQUEST', http: { status: 400 } };
  return { errors: [new GraphQLError('This server takes no subscriptions over HTTP.', { extensions })] };
}

/** Unlike Yoga's own executor, graphql-js keeps fields in the order that was asked for. */
export function useExecution(): Plugin {
  return {
    onExecute: ({ setExecuteFn }) => setExecuteFn(run),
    onSubscribe: ({ setSubscribeFn }) => setSubscribeFn(start),
  };
}
