import { setMaxListeners } from 'node:events';
import type { GraphQLError, GraphQLSchema } from 'graphql';
import type { YogaServerInstance } from 'graphql-yoga';
import { readBounds, type Bounds } from './bounds.js';
import { CALLER, contextFor, type CallerContext } from './caller.js';
import { readCors, useFormGuard, type CrossSite } from './cross-site.js';
import { createDocumentCache } from './document-cache.js';
import { useEventStreams } from './event-stream.js';
import { useExecution } from './execution.js';
import { graphiqlPage } from './graphiql-page.js';
import type { HandlerOptions } from './options.js';
import type { PeerName } from './peers.js';
import { useQueryBounds } from './query-bounds.js';

/** What the transports share, so that they have one viewer, one set of bounds and one masking. */
export interface Api<Raw> {
  readonly yoga: YogaServerInstance<CallerContext, object>;
  readonly schema: GraphQLSchema;
  readonly bounds: Bounds;
  readonly crossSite: CrossSite;
  readonly sse: boolean;
  readonly callerContext: (raw: Raw, left: (() => AbortSignal) | undefined) => CallerContext;
  /** Aborted to end every subscription. */
  readonly closing: AbortController;
}

const showsGraphiql = (graphiql: unknown): boolean =>
  Boolean(graphiql ?? process.env.NODE_ENV !== 'production');

export function peersOfApi(graphiql: unknown): PeerName[] {
  return showsGraphiql(graphiql) ? ['graphql-yoga', '@graphql-yoga/render-graphiql'] : ['graphql-yoga'];
}

/** The engine keeps a fault's reason out of its message and in its `cause`, which a GraphQLError does not print. */
function logError(error: unknown, ...more: unknown[]): void {
  const cause = (error as Partial<GraphQLError> | undefined)?.originalError?.cause;
  console.error(error, ...more, ...(cause === undefined ? [] : ['\nCaused by', cause]));
}

export async function createApi<Raw>(options: HandlerOptions<Raw>): Promise<Api<Raw>> {
  const { mongql, context, graphiql, maskedErrors = true, cors = false, sse = true, plugins = [] } = options;
  const bounds = readBounds(options.bounds);
  const crossSite = readCors(cors);
  const [{ createYoga }, schema] = await Promise.all([import('graphql-yoga'), mongql.generateSchema()]);
  const documents = createDocumentCache();
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);

  const yoga = createYoga<CallerContext, object>({
    schema,
    context: (initial) => contextFor(initial[CALLER], initial.request),
    plugins: [
      // The host has chosen the path, and every URL ends with the empty one.
      { onYogaInit: ({ yoga }): void => void (yoga.graphqlEndpoint = '') },
      useFormGuard(crossSite),
      useQueryBounds(bounds),
      documents.plugin,
      useExecution(),
      useEventStreams(closing.signal),
      ...plugins,
    ],
    parserAndValidationCache: documents.options,
    maxRequestBodySize: bounds.bodyBytes,
    // Yoga would unmask errors where NODE_ENV is development.
    maskedErrors: maskedErrors && { isDev: false, ...(maskedErrors === true ? {} : maskedErrors) },
    logging: { debug: () => undefined, info: console.info, warn: console.warn, error: logError },
    cors: crossSite.cors,
    multipart: false,
    landingPage: false,
    // Yoga's health check knows nothing of the database and has no switch. No URL ends with a space.
    healthCheckEndpoint: ' ',
    graphiql: showsGraphiql(graphiql) && (graphiql ?? true),
    renderGraphiQL: graphiqlPage,
  });

  const callerContext: Api<Raw>['callerContext'] = (raw, left) => ({
    [CALLER]: { left, makeContext: (request) => context?.(request, { raw }) ?? {} },
  });
  return { yoga, schema, bounds, crossSite, sse, callerContext, closing };
}
