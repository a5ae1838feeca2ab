import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type mongoose from 'mongoose';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Mongql, type SchemaConfig } from '../../src/index.js';
import { createHandler } from '../../src/server/index.js';
import { newId, resource, serve } from '../support/serve.js';
import { post } from '../support/servers.js';

test.each<[string, boolean, object, SchemaConfig?, ((schema: mongoose.Schema) => unknown)?]>([
  ['nothing hashes it', true, {}],
  ['a save hook may', false, {}, {}, (schema) => schema.pre('save', () => undefined)],
  ['a setter may', false, { set: String }],
  ['it is in no input', false, { mongql: { attach: false } }],
  ['it is accepted', false, { mongql: { writable: true } }],
  ['nobody writes', false, {}, { roles: { owner: { can: [] } } }],
])('a password is warned of or not where %s: %s', (_name, isWarnedOf, options, config, change) => {
  const user = resource('user', { name: String, password: { type: String, ...options } }, config, {
    timestamps: true,
  });
  change?.(user);
  const { diagnostics } = new Mongql({ Schemas: [user], readers: 'private' }).generateSync();
  expect(diagnostics.some(({ message }) => message.includes('stored as given'))).toBe(isWarnedOf);
});

test("a token's payload as the user is a visitor, and the log says so once", async () => {
  const { error } = await serve({ Schemas: [resource('note', { text: String })] });
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  for (const sub of ['1', '2'])
    expect((await error('{ getSelfNotesCount }', undefined, {}, { user: { sub } })).code).toBe(
      'UNAUTHENTICATED',
    );
  expect(warn.mock.calls).toEqual([[expect.stringContaining('user: { id: user.sub }'), 'MongqlWarning']]);
});

test('the server logs which hidden path made a create fail, and does not tell the client', async () => {
  const hidden = { type: String, required: true, mongql: { attach: false } };
  const { mongql, models } = await serve({ Schemas: [resource('note', { text: String, hidden })] });
  const server = createServer(
    await createHandler({ mongql, context: () => ({ ...models, user: { id: newId() } }) }),
  );
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const log = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => {
    log.mockRestore();
    server.close().closeAllConnections();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
  expect(
    JSON.stringify(await post(url, 'mutation { createNote(data: { text: "a" }) { id } }')),
  ).not.toContain('hidden');
  expect(log.mock.calls.flat().join()).toContain('Path `hidden` is required');
});
