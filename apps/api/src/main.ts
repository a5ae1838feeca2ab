import { GraphQLError } from 'graphql';
import { mongql } from './generated/index.js';
import { connectDatabase } from './server/database.js';
import { readEnvironment } from './server/environment.js';
import { createGraphqlHandler } from './server/graphql-handler.js';
import { listen } from './server/listen.js';
import { StartError } from './server/start-error.js';
import { createTokens } from './server/tokens.js';
import { graphiqlTabs, trialViewerId } from './graphiql-tabs.js';
import { viewerContext } from './viewer.js';

const appName = 'api';

async function main(): Promise<void> {
  const environment = readEnvironment(process.env, appName);
  const tokens = await createTokens(environment.tokenSecret);
  const schema = await mongql.generateSchema();
  const database = await connectDatabase(environment.databaseUri, mongql);

  // Handed out only where no other machine can ask for it.
  const trialToken = environment.local ? await tokens.issue(trialViewerId) : undefined;
  const graphql = createGraphqlHandler({
    schema,
    context: async (request) => ({ ...database.models, ...(await viewerContext(request, tokens)) }),
    graphiql: environment.production ? false : { title: appName, defaultTabs: graphiqlTabs(trialToken) },
  });
  const server = await listen(environment, { graphql, isHealthy: database.answers });

  let stopping: Promise<void> | undefined;
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      stopping ??= server.drain().then(database.close).catch(fail);
    });
  }

  if (trialToken) console.log(`To try it signed in, send\n  Authorization: Bearer ${trialToken}`);
  console.log(`Serving ${server.origin}/graphql`);
}

function fail(error: unknown): never {
  console.error(error instanceof StartError ? error.message : error);
  process.exit(1);
}

// When one item of a list fails, graphql-js stops waiting for the others, and their errors end up here.
process.on('unhandledRejection', (error) =>
  error instanceof GraphQLError ? console.error(error) : fail(error),
);

main().catch(fail);
