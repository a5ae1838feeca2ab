import 'reflect-metadata';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express from 'express';
import fastify, { type FastifyRequest } from 'fastify';
import { auditServer } from 'graphql-http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createHandler, type Handler } from '../../src/server/index.js';
import { post, transports } from './clients.js';
import { until } from './start-server.js';
import { createTicker } from './ticker.js';

type Signed = (IncomingMessage | FastifyRequest) & { user?: { id: string } };
const path = '/v1/api';
const signIn = (request: Signed) => (request.user = { id: `${request.headers.cookie}` });

async function listening(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

const session: express.Handler = (request, response, next) => {
  signIn(request);
  response.setHeader('x-host', 'kept');
  next();
};
const inExpress =
  (...parsers: express.Handler[]) =>
  (graphql: Handler<Signed>) =>
    listening(
      express()
        .use(session, ...parsers)
        .use(path, graphql),
    );

const hosts: Record<string, (graphql: Handler<Signed>) => Promise<Server>> = {
  'node:http': (graphql) =>
    listening((request, response) => {
      signIn(request);
      graphql(request, response.setHeader('x-host', 'kept'));
    }),
  Express: inExpress(),
  'Express with parsers': inExpress(express.json(), express.urlencoded(), express.text()),
  'Express with raw bodies': inExpress(express.raw({ type: '*/*' })),
  async Fastify(graphql) {
    const app = fastify();
    app.addHook('onRequest', (request, reply, done) => {
      signIn(request);
      reply.header('x-host', 'kept');
      done();
    });
    app.all(path, graphql);
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
  async Nest(graphql) {
    class AppModule {}
    Module({})(AppModule);
    const app = await NestFactory.create(AppModule, { logger: false });
    app.use(session).use(path, graphql);
    return app.listen(0, '127.0.0.1');
  },
};

describe.each(Object.entries(hosts))('mounted in %s', (_name, mount) => {
  const { mongql, state, tick } = createTicker();
  let graphql: Handler<Signed>;
  let server: Server;
  let url: string;

  beforeAll(async () => {
    graphql = await createHandler<Signed>({
      mongql,
      context: (_request, { raw }) => ({ user: raw.user }),
      bounds: { bodyBytes: 2000 },
    });
    server = await mount(graphql);
    url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  });
  afterAll(() => server.close().closeAllConnections());

  const send = (type: string, body: string | ReadableStream, headers = {}) => {
    const init = { method: 'POST', headers: { 'content-type': type, ...headers }, body, duplex: 'half' };
    return fetch(url, init);
  };

  test("the host's session is the viewer, by POST and by GET, and its headers stay", async () => {
    const headers = { cookie: 'ann' };
    expect(await post(url, 'query ($t: String) { viewer echo(text: $t) }', headers, { t: 'é😀' })).toEqual({
      data: { viewer: 'ann', echo: 'é😀' },
    });
    const response = await fetch(`${url}?query={viewer}`, { headers });
    expect([await response.json(), response.headers.get('x-host')]).toEqual([
      { data: { viewer: 'ann' } },
      'kept',
    ]);
  });

  test("graphql-http's audit finds no error and no warning", async () => {
    const audits = await auditServer({ url });
    expect(audits.length).toBeGreaterThan(50);
    const failed = audits.filter(({ status }) => status === 'error' || status === 'warn');
    expect(failed.map(({ name }) => name)).toEqual([]);
  });

  test('an empty body is refused, and so is a large one, with or without its length', async () => {
    const accept = 'application/graphql-response+json';
    expect((await send('application/json', '', { accept })).status).toBe(400);
    const large = JSON.stringify({ query: `{ viewer } # ${'x'.repeat(2000)}` });
    for (const body of [large, new Blob([large]).stream()])
      expect((await send('application/json', body, { connection: 'close' })).status).toBe(413);
  });

  test("another site's page cannot write with the session", async () => {
    const headers = { cookie: 'ann', origin: 'https://other.example' };
    const form = await send('application/x-www-form-urlencoded', 'query=mutation{bump}', headers);
    const text = await send('text/plain', '{"query":"mutation{bump}"}', headers);
    const link = await fetch(`${url}?query=mutation{bump}`, { headers });
    expect([403, 415]).toContain(form.status);
    expect([text.status, link.status, state.bumps]).toEqual([415, 405, 0]);
    expect(link.headers.get('access-control-allow-origin')).toBeNull();
  });

  test('a subscription gets events until its client leaves, or the handler closes', async () => {
    const listen = () =>
      transports['server-sent events'](url, 'subscription { ticks { n viewer } }', { cookie: 'ann' });
    const [leaving, staying] = [await listen(), await listen()];
    await until(() => state.open === 2);
    tick(1);
    for (const client of [leaving, staying])
      expect(await client.next()).toEqual({ data: { ticks: { n: 1, viewer: 'ann' } } });
    leaving.leave();
    await until(() => state.open === 1);
    graphql.close();
    expect([await staying.next(), await (await listen()).next(), state.open]).toEqual(['gone', 'gone', 0]);
  });
});
