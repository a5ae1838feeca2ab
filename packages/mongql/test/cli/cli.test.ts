import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { API, blog, PACKAGES, POST, Sandbox, USER } from '../workspace/sandbox.js';

test('--help lists the commands, and a command its options', async () => {
  const box = new Sandbox();
  expect(await box.succeeds('--help')).toMatch(/init[^]*resource[^]*generate[^]*check[^]*Exit codes/);
  expect(await box.succeeds('resource', '--help')).toMatch(/--fields <fields> +The schema's paths/);
  expect(await box.succeeds('--version')).toMatch(/^\d+\.\d+\.\d+/);
});

test.each([
  [['genrate'], 'Did you mean generate?'],
  [['generate', '--wach'], 'Did you mean --watch?'],
  [['resource'], "missing required argument 'name'"],
  [['resource', 'post', 'title:string'], 'too many arguments'],
  [[], 'Usage: mongql'],
])('%j is wrong usage', async (args, message) => {
  expect(await new Sandbox().run(...args)).toEqual({ code: 2, output: expect.stringContaining(message) });
});

test('says how to begin', async () => {
  const box = new Sandbox();
  expect(await box.fails('generate')).toContain('Run "npx mongql init"');
  await box.succeeds('init');
  expect(await box.fails('generate')).toContain('Run "npx mongql resource user"');
});

test.each([
  ['yarn.lock', 'yarn'],
  ['pnpm-lock.yaml', 'pnpm'],
  ['bun.lock', 'bunx'],
])('beside %s, what it says to type starts with %s', async (lockFile, runner) => {
  const box = new Sandbox({ ...PACKAGES, [lockFile]: '' });
  expect(await box.fails('generate')).toContain(`Run "${runner} mongql init"`);
  expect(await box.succeeds('init')).toContain(`Next: ${runner} mongql resource user`);
  expect(await box.fails('generate')).toContain(`Run "${runner} mongql resource user"`);
  await box.succeeds('resource', 'user');
  expect(await box.fails('check')).toContain(`${runner} mongql generate user`);
});

test('the copies that `turbo prune` leaves are no projects', async () => {
  const box = await blog({ ...PACKAGES, 'turbo.json': { tasks: {} } });
  box.write({ 'out/apps/api/mongql.json': box.read('apps/api/mongql.json') });
  await box.succeeds('generate');
  expect(box.has(`${API}/generated`)).toBe(true);
  expect(box.has('out/apps/api/src')).toBe(false);
});

test('a named project brings those that it is made from, unless --only', async () => {
  const box = await blog();
  expect(await box.fails('generate', 'ap')).toContain('Did you mean "api"?');
  expect(await box.fails('build', 'api')).toContain('Run "npx mongql generate api" first');
  await box.succeeds('generate', 'api', '--only');
  expect([API, POST, USER].map((folder) => box.has(`${folder}/generated`))).toEqual([true, false, false]);
  await box.succeeds('generate', 'api');
  expect([API, POST, USER].map((folder) => box.has(`${folder}/generated`))).toEqual([true, true, true]);
});

test('the command exits though a schema leaves a timer running, from any folder', async () => {
  const box = await blog();
  box.replace(`${POST}/post.schema.ts`, 'export const', 'setInterval(() => {}, 1000);\nexport const');
  const command = [box.path('node_modules/mongql/bin/mongql.js'), 'generate'];
  const { status, stdout } = spawnSync(process.execPath, command, { cwd: box.path(POST), timeout: 50_000 });
  expect([status, String(stdout)]).toEqual([0, expect.stringContaining(`${API}/generated: wrote`)]);
});
