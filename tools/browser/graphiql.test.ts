import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { startExample } from '../../apps/api/test/example-server.js';
import { repositoryRoot } from '../repository.js';

const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';
const patiently = { timeout: 30_000 };

test('GraphiQL opens on the example tabs and runs them, asking no other host for anything', async () => {
  if (!existsSync(executablePath)) {
    throw new Error(
      `No browser at ${executablePath}. Install chromium, or set CHROMIUM to a Chromium or Chrome.`,
    );
  }
  const api = await startExample({ seed: true });
  onTestFinished(async () => void (await api.stop()));
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());

  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  const elsewhere: string[] = [];
  await page.route(
    (url) => url.protocol.startsWith('http') && url.origin !== new URL(api.url).origin,
    (route) => {
      elsewhere.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(api.url);

  const result = async () => (await page.locator('.graphiql-response').innerText()).replaceAll(/\s+/g, ' ');

  async function run(expected: string) {
    await page.locator('.graphiql-execute-button').click();
    await expect.poll(result, patiently).toContain(expected);
  }

  async function openTab(name: string) {
    await page.getByRole('tab').filter({ hasText: name }).click();
    // GraphiQL puts the query in the address once it has read it.
    await expect.poll(() => page.url(), patiently).toContain(name);
  }

  await page.locator('.graphiql-query-editor').getByText('readingMinutes').waitFor();
  await page.locator('.graphiql-response .view-lines').waitFor();
  await run('"title": "Page with cursors, not offsets"');
  await page.mouse.move(0, 0);
  await page.screenshot({ path: join(repositoryRoot, '.cache', 'graphiql.png') });
  await openTab('SignIn');
  await run('"email": "inkwell@example.com"');
  await openTab('MyDrafts');
  await run('"status": "draft"');
  await openTab('Like');
  await run('"likes": 1');
  await openTab('Live');
  await run('"kind": "READY"');
  await api.createPost((await api.signUp('outsider')).token, { title: 'From elsewhere' });
  await expect
    .poll(result, patiently)
    .toMatch(/"kind": "ADDED".*"title": "From elsewhere".*"name": "outsider"/);
  expect(elsewhere).toEqual([]);
});
