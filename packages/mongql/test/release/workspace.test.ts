import { rmSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { codeIn, textOf } from '../../../../tools/docs/pages.js';
import { fixturePath, readFixture } from './read-fixture.js';
import { serveReleasedData } from './released-data.js';
import { ReleasedWorkspace } from './released-workspace.js';

const exchanges: { name: string; as?: string; query: string; answer: object }[] = JSON.parse(
  readFixture('exchanges.json'),
);
const walks: { as?: string; field: string; orderBy: string; titles: string[]; cursors: string[] }[] =
  JSON.parse(readFixture('cursors.json'));

async function expectReleasedAnswers(workspace: ReleasedWorkspace, app: string) {
  await workspace.mongql('build', app);
  const send = await serveReleasedData(workspace.path(`apps/${app}/dist/main.mjs`));

  for (const { as, field, orderBy, titles, cursors } of walks) {
    const page = (range: string) => `${field}(${range}, orderBy: ${orderBy}) { edges { node { title } } }`;
    const holding = (some: string[]) => ({ edges: some.map((title) => ({ node: { title } })) });
    for (const [index, cursor] of cursors.entries()) {
      const query = `{
        before: ${page(`last: 20, before: "${cursor}"`)}
        after: ${page(`first: 20, after: "${cursor}"`)}
      }`;
      expect(await send(query, as), `${field} by ${orderBy}, around ${titles[index]}`).toEqual({
        data: { before: holding(titles.slice(0, index)), after: holding(titles.slice(index + 1)) },
      });
    }
  }
  // In their order, and last, since some of them write.
  for (const { name, as, query, answer } of exchanges) expect(await send(query, as), name).toEqual(answer);
}

function freshWorkspace() {
  const workspace = new ReleasedWorkspace();
  onTestFinished(() => workspace.remove());
  return workspace;
}

describe('the workspace of the release, generated again', () => {
  let workspace: ReleasedWorkspace;
  beforeAll(async () => {
    workspace = new ReleasedWorkspace();
    await workspace.mongql('generate');
  });
  afterAll(() => workspace.remove());

  test('has the same API, and the same files of its own', () => {
    const cwd = fixturePath('.workspace');
    const kept = globSync('**', { cwd, dot: true, ignore: ['**/generated/*.ts'] });
    expect(kept).toContain('apps/api/src/generated/schema.graphql');
    for (const file of kept) expect(workspace.read(file), file).toBe(readFixture(`.workspace/${file}`));
  });

  // The app imports every resource, so this checks those too.
  test('compiles', async () => {
    expect(await workspace.tsc('--build', 'apps/api', 'packages/api-client')).toBe('');
  });

  test('answers as the release did', () => expectReleasedAnswers(workspace, 'api'));
});

test('it also answers so before it is generated again', () => expectReleasedAnswers(freshWorkspace(), 'api'));

// The released app has its own copy of the code that reads tokens, so only a new app can show a change there.
test('an app scaffolded beside it today takes the same documents, cursors and tokens', async () => {
  const workspace = freshWorkspace();
  await workspace.mongql('app', 'next', '--skip-install');
  await workspace.mongql('generate', 'next');
  await expectReleasedAnswers(workspace, 'next');
});

test('its app, moved to mongql/server as the docs say, compiles and answers the same', async () => {
  const workspace = freshWorkspace();
  const viewer = 'apps/api/src/viewer.ts';
  workspace.write('apps/api/src/main.ts', codeIn(textOf('docs/server.md'), 'ts')[0]!);
  rmSync(workspace.path('apps/api/src/server'), { recursive: true });
  workspace.write(viewer, workspace.read(viewer).replace('./server/tokens.js', 'mongql/server'));
  await workspace.mongql('generate');
  expect(await workspace.tsc('--build', 'apps/api')).toBe('');
  await expectReleasedAnswers(workspace, 'api');
});
