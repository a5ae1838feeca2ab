import { serve } from 'mongql/server';
import { mongql } from './generated/index.js';
import { graphiqlTabs, trialViewerId } from './graphiql-tabs.js';
import { viewerContext } from './viewer.js';

// It reads HOST, PORT, MONGODB_URI and TOKEN_SECRET. Further options set the bounds, CORS and Yoga plugins.
void serve({
  mongql,
  name: 'api',
  context: (request, { tokens }) => viewerContext(request, tokens),
  trialViewerId,
  graphiql: (trialToken) => ({ defaultTabs: graphiqlTabs(trialToken) }),
});
