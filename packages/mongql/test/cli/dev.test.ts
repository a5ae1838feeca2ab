import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Sandbox } from '../workspace/sandbox.js';

afterEach(() => void vi.unstubAllEnvs());

function withApp(marker: object = {}) {
  for (const name of ['HOST', 'PORT', 'MONGODB_URI']) vi.stubEnv(name, '');
  return new Sandbox({
    'package.json': {},
    'mongql.config.ts': 'export default {};',
    'apps/api/mongql.json': { kind: 'app', name: 'api', resources: [], ...marker },
  });
}

/** Unlike `fails`, it never asks the loop to stop. */
async function refusal(box: Sandbox, ...args: string[]) {
  const { lines, exit } = box.start(args, new Promise(() => undefined));
  expect([await exit, box.has('.data'), box.has('apps/api/dist')]).toEqual([1, false, false]);
  return lines.join('\n');
}

test('a wrong name or port is refused before any database starts', async () => {
  const box = withApp();
  expect(await refusal(box, 'dev', 'ap')).toContain('Did you mean "api"?');
  expect(await refusal(box, 'dev', 'api', '--port', '70000')).toContain(
    '--port must be a number from 0 to 65535',
  );
  const other = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const { port } = other.address() as AddressInfo;
  vi.stubEnv('PORT', String(port));
  expect(await refusal(box, 'dev', 'api')).toContain(`Port ${port} is in use`);
});

test('production gets no local database', async () => {
  vi.stubEnv('NODE_ENV', 'production');
  expect(await refusal(withApp(), 'dev', 'api', '--port', '0')).toContain(
    'MONGODB_URI must be set in production',
  );
});

test('an attached app is left to its own tasks', async () => {
  const box = withApp({ attached: true });
  expect(await refusal(box, 'dev', 'api')).toContain('"npx nx run api:serve"');
  expect(await refusal(box, 'build', 'api')).toContain('"npx nx run api:build"');
});
