import type { GraphQLSchema } from 'graphql';
import { createYoga, type GraphiQLOptions } from 'graphql-yoga';
import type { Context } from 'mongql';
import { useCompiledQueries } from './compiled-queries.js';
import { createDocumentCache } from './document-cache.js';
import { graphiqlPage } from './graphiql-page.js';
import type { Routes } from './listen.js';
import { useQueryBounds } from './query-bounds.js';

export interface HandlerOptions {
  readonly schema: GraphQLSchema;
  readonly context: (request: Request) => Promise<Context>;
  readonly graphiql: GraphiQLOptions | false;
}

const maxBodyBytes = 1_000_000;

/** Parsed and validated documents are kept, so a repeated query pays for neither again. */
export function createGraphqlHandler({ schema, context, graphiql }: HandlerOptions): Routes['graphql'] {
  const documents = createDocumentCache();
  return createYoga({
    schema,
    context: ({ request }) => context(request),
    plugins: [useQueryBounds(), documents.plugin, useCompiledQueries()],
    parserAndValidationCache: documents.options,
    maxRequestBodySize: maxBodyBytes,
    // An unexpected error is logged, and the client learns only that there was one.
    maskedErrors: { isDev: false },
    cors: { origin: '*', credentials: false },
    multipart: false,
    landingPage: false,
    graphiql,
    renderGraphiQL: graphiqlPage,
  });
}
