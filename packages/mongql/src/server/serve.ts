import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';
import type { GraphiQLOptions } from 'graphql-yoga';
import type { Mongql } from '../engine/mongql.js';
import { createApi, peersOfApi } from './api.js';
import { connectDatabase } from './database.js';
import { readEnvironment } from './environment.js';
import { handlerOf } from './handler.js';
import { listen } from './listen.js';
import { checkOptions, type HandlerOptions, type MakeContext } from './options.js';
import { requirePeers } from './peers.js';
import { StartError } from './start-error.js';
import { createTokens, type Tokens } from './tokens.js';
import { createUpgrade } from './web-sockets.js';

interface ProcessOptions extends Omit<HandlerOptions, 'mongql' | 'context' | 'graphiql'> {
  readonly mongql: Mongql;
  /** GraphiQL's title, and the database where `MONGODB_URI` is not set. */
  readonly name?: string | undefined;
  /** Options, or a function of the trial token that gives them. In production it is off unless this is `true`. */
  readonly graphiql?:
    boolean | GraphiQLOptions | ((trialToken: string | undefined) => GraphiQLOptions) | undefined;
  /** graphql-ws on the same path. On by default. */
  readonly webSockets?: boolean | undefined;
}

interface WithTokens {
  readonly tokens?: true | undefined;
  readonly context?: MakeContext<{ readonly raw: IncomingMessage; readonly tokens: Tokens }> | undefined;
  /** A local server prints a token of this viewer. */
  readonly trialViewerId?: string | undefined;
}

interface WithoutTokens {
  /** For an app with sessions or an identity provider of its own, which then needs no `TOKEN_SECRET`. */
  readonly tokens: false;
  readonly context?: HandlerOptions['context'];
  readonly trialViewerId?: undefined;
}

export type ServeOptions = ProcessOptions & (WithTokens | WithoutTokens);

export interface RunningServer {
  readonly url: string;
  /** Ends the subscriptions, answers the requests under way, and disconnects from the database. */
  readonly close: () => Promise<void>;
}

async function start(options: ServeOptions): Promise<RunningServer> {
  checkOptions('serve', options, ['name', 'webSockets', 'tokens', 'trialViewerId']);
  const {
    mongql,
    name = 'api',
    cors = { origin: '*' },
    graphiql,
    webSockets = true,
    trialViewerId,
  } = options;
  const hasTokens = options.tokens !== false;
  const environment = readEnvironment(process.env, name, hasTokens);
  const hasGraphiql = environment.production ? graphiql === true : graphiql !== false;
  await requirePeers([
    ...peersOfApi(hasGraphiql),
    ...(webSockets ? (['graphql-ws', 'ws'] as const) : []),
    ...(hasTokens ? (['jose'] as const) : []),
  ]);

  const tokens = hasTokens ? await createTokens(environment.tokenSecret) : undefined;
  // Handed out only where no other machine can ask for it.
  const trialToken = environment.local && trialViewerId ? await tokens?.issue(trialViewerId) : undefined;
  const page = typeof graphiql === 'function' ? graphiql(trialToken) : graphiql;
  const api = await createApi<IncomingMessage>({
    ...options,
    cors,
    graphiql: hasGraphiql && {
      title: name,
      ...(options.sse === false && { subscriptionsProtocol: 'WS' }),
      ...(typeof page === 'object' && page),
    },
    context: async (request, { raw }) => ({
      ...database.models,
      // The type of the options says when there are tokens.
      ...(await options.context?.(request, { raw, tokens: tokens as Tokens })),
    }),
  });
  const upgrade = webSockets ? await createUpgrade(api) : undefined;
  const database = await connectDatabase(environment.databaseUri, mongql);
  const graphql = handlerOf(api);
  const listener = await listen(environment, { graphql, upgrade, isHealthy: database.isReachable });

  let closing: Promise<void> | undefined;
  function close(): Promise<void> {
    graphql.close();
    return (closing ??= listener.drain().then(database.close));
  }
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => void close().catch(fail));

  const url = `${listener.origin}/graphql`;
  if (trialToken) console.log(`To try it signed in, send\n  Authorization: Bearer ${trialToken}`);
  console.log(`Serving ${url}`);
  return { url, close };
}

function fail(error: unknown): never {
  console.error(error instanceof StartError ? error.message : error);
  process.exit(1);
}

/** Runs the API as this process, until a signal ends it. If it cannot start, it says why and exits with 1. */
export function serve(options: ServeOptions): Promise<RunningServer> {
  // When one item of a list fails, graphql-js stops waiting for the others, and their errors end up here.
  process.on('unhandledRejection', (error) =>
    error instanceof GraphQLError ? console.error(error) : fail(error),
  );
  return start(options).catch(fail);
}
