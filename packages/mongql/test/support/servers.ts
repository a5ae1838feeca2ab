import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import type { GraphQLSchema } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

type Start = (schema: GraphQLSchema, context: () => object) => Promise<string>;

/** Each starts a server on loopback until the test ends, and gives its address. */
export const SERVERS: Record<string, Start> = {
  'Apollo Server': async (schema, context) => {
    const server = new ApolloServer({ schema, stopOnTerminationSignals: false });
    onTestFinished(() => server.stop());
    const listen = { host: '127.0.0.1', port: 0 };
    return (await startStandaloneServer(server, { listen, context: () => Promise.resolve(context()) })).url;
  },
  Yoga: async (schema, context) => {
    const yoga = createYoga({ schema, context, logging: false });
    const server = createServer((request, response) => void yoga(request, response));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
  },
};

export async function post(url: string, query: string, variables?: object) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query, variables }) });
  return (await response.json()) as {
    data?: ReturnType<typeof JSON.parse>;
    errors?: ReturnType<typeof JSON.parse>[];
  };
}
