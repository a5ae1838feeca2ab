import { GraphQLError, type ExecutionArgs } from 'graphql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createHandler, type Cors, type HandlerOptions } from '../../src/server/index.js';
import { codesOf, post, transports } from './clients.js';
import { captureLog, startServer, until } from './start-server.js';
import { createTicker } from './ticker.js';

const ticks = 'subscription { ticks { n } }';

test.each<[object, RegExp]>([
  [{ mongql: undefined }, /createHandler needs \{ mongql \}/],
  [{ maskErrors: false }, /has no option maskErrors. It takes .*maskedErrors/],
  [{ context: { user: null } }, /must be a function/],
  [{ bounds: { deep: 3 } }, /no bounds.deep. The bounds are .*depth/],
  [{ bounds: { depth: '3' } }, /bounds.depth must be a whole number .* not '3'/],
  [{ bounds: { bodyBytes: 0 } }, /bounds.bodyBytes must be/],
  [{ bounds: { tokens: NaN } }, /bounds.tokens must be/],
  [{ cors: { origin: '*', credentials: true } }, /any site act as your users/],
  [{ cors: { origin: 'https://app.example/' } }, /not "https:\/\/app.example\/"/],
  [{ cors: { origin: ['https://*.example'] } }, /cors.origin takes/],
  [{ cors: true }, /cors.origin takes/],
])('%j is refused', async (options, message) => {
  await expect(createHandler({ mongql: createTicker().mongql, ...options })).rejects.toThrow(message);
});

test.each<[Cors | undefined, (string | null)[]]>([
  [undefined, [null, null]],
  [{ origin: [] }, [null, null]],
  [{ origin: '*' }, ['https://app.example', null]],
  [{ origin: 'https://app.example', credentials: true }, ['https://app.example', 'true']],
])('with cors %j a page is allowed %j', async (cors, allowed) => {
  const { url } = await startServer({ cors });
  const { headers } = await fetch(url, { method: 'OPTIONS', headers: { origin: 'https://app.example' } });
  expect(['origin', 'credentials'].map((name) => headers.get(`access-control-allow-${name}`))).toEqual(
    allowed,
  );
});

test('a form is taken from the own site, and from another without cookies', async () => {
  const { url } = await startServer({ cors: { origin: '*' } });
  const statusWith = async (headers: Record<string, string>) =>
    (await fetch(url, { method: 'POST', headers, body: new URLSearchParams({ query: '{ viewer }' }) }))
      .status;
  const origin = 'https://other.example';
  expect(await statusWith({ origin: new URL(url).origin, cookie: 'ann' })).toBe(200);
  expect(await statusWith({ origin, authorization: 'Bearer ann' })).toBe(200);
  expect(await statusWith({ origin, cookie: 'ann' })).toBe(403);
  expect(await statusWith({ origin, authorization: 'Basic eA==' })).toBe(403);
});

test.each<[string, HandlerOptions['graphiql'], boolean]>([
  ['development', undefined, true],
  ['development', false, false],
  ['production', undefined, false],
  ['production', { title: 'Shop' }, true],
])('in %s, with graphiql %j, the page is shown: %s', async (environment, graphiql, isShown) => {
  vi.stubEnv('NODE_ENV', environment);
  onTestFinished(() => void vi.unstubAllEnvs());
  captureLog();
  const { url } = await startServer({ graphiql });
  const response = await fetch(url, { headers: { accept: 'text/html' } });
  expect(response.headers.get('content-type') === 'text/html').toBe(isShown);
  await response.body?.cancel();
  expect(JSON.stringify(await post(url, '{ broken }'))).not.toContain('secret');
});

test("the app's own masking holds on every transport", async () => {
  captureLog();
  const { url } = await startServer({ maskedErrors: { maskError: () => new GraphQLError('Oops.') } });
  expect((await post(url, '{ broken }')).errors).toEqual([{ message: 'Oops.' }]);
  for (const subscribe of Object.values(transports))
    expect(await (await subscribe(url, 'subscription { broken }')).next()).toEqual({
      errors: [{ message: 'Oops.' }],
    });
});

test('without sse, only a socket subscribes', async () => {
  const { url, state } = await startServer({ sse: false });
  expect(codesOf(await (await transports['server-sent events'](url, ticks)).next())).toEqual(['BAD_REQUEST']);
  await transports['graphql-ws'](url, ticks);
  await until(() => state.open === 1);
  expect(state.asked).toBe(1);
});

test('a subscription whose client takes no stream is refused, and freed', async () => {
  const { url, state } = await startServer();
  const response = await fetch(`${url}?query=${ticks}`, { headers: { accept: 'application/json' } });
  expect(response.status).toBe(406);
  await until(() => state.returned === 1);
});

test('a wrong variable has the status 400 and says what is wrong', async () => {
  const { url } = await startServer();
  const query = 'query ($t: String) { echo(text: $t) }';
  const response = await fetch(`${url}?query=${query}&variables={"t":1}`);
  expect([response.status, await response.text()]).toEqual([
    400,
    expect.stringContaining('String cannot represent'),
  ]);
});

test('a query that is in use stays parsed, and one that is not gives way', async () => {
  const documents: unknown[] = [];
  const plugins = [{ onExecute: ({ args }: { args: ExecutionArgs }) => void documents.push(args.document) }];
  const { url } = await startServer({ plugins, bounds: { bodyBytes: 8_000_000 } });
  const documentOf = (query: string) => post(url, query).then(() => documents.pop());
  const [used, unused] = ['{ viewer }', '{ viewer } # once'];
  const before = { used: await documentOf(used), unused: await documentOf(unused) };
  for (let n = 0; n < 5; n++) {
    await documentOf(`{ viewer } # ${n} ${'x'.repeat(7_000_000)}`);
    expect(await documentOf(used)).toBe(before.used);
  }
  expect(await documentOf(unused)).not.toBe(before.unused);
});
