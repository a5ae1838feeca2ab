import { renameSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { API, blog, POST, USER, type Sandbox } from '../workspace/sandbox.js';

const schema = `${POST}/post.schema.ts`;
const eventually = (assertion: () => void) => vi.waitFor(assertion, { timeout: 20_000, interval: 20 });

async function watch(box: Sandbox) {
  let stop = () => {};
  const { lines, exit } = box.start(
    ['generate', '--watch'],
    new Promise<void>((resolve) => (stop = resolve)),
  );
  onTestFinished(async () => {
    stop();
    expect(await exit).toBe(0);
  });
  await eventually(() => expect(lines).toContain('Watching for changes.'));
  lines.length = 0;
  const serves = (text: string) =>
    eventually(() => expect(box.read(`${API}/generated/schema.graphql`)).toContain(text));
  return { lines, serves };
}

test('regenerates what an edit reaches, and no more', async () => {
  const box = await blog();
  const { lines, serves } = await watch(box);
  box.replace(schema, 'body:', 'summary:');
  await serves('summary: String');
  expect(lines.join()).toContain(POST);
  expect(lines.join()).not.toContain(USER);

  // As an editor saves: a new file takes the place of the old.
  box.write({ [`${POST}/post.graphql~`]: 'extend type Query { hello: String }' });
  renameSync(box.path(`${POST}/post.graphql~`), box.path(`${POST}/post.graphql`));
  await serves('hello: String');

  box.replace('mongql.config.ts', "viewer: 'User'", "operationNameMapper: {}, deprecated: 'soon'");
  await serves('@deprecated(reason: "soon")');
});

test.each(["m.model('Post', schema)", "m.models.Post ?? m.model('Post', schema)"])(
  'reloads %s, and the ES module that it imports',
  async (model) => {
    const box = await blog();
    box.write({
      'shared/paths.mjs': 'export const paths = { first: String };',
      [schema]: `import m from 'mongoose';\nimport { paths } from '../../../../shared/paths.mjs';\nconst schema = new m.Schema(paths);\nexport default ${model};`,
    });
    const { serves } = await watch(box);
    box.replace('shared/paths.mjs', 'first', 'second');
    await serves('second: String');
  },
);

test('sees a missing import come, in a new folder whose name ends in a digit', async () => {
  const box = await blog();
  const { lines, serves } = await watch(box);
  box.replace(schema, 'import {', "import { extra } from './v2/extra.js';\nimport {");
  box.replace(schema, 'body:', '...extra, body:');
  await eventually(() => expect(lines.join()).toContain('error'));
  box.write({ [`${POST}/v2/extra.ts`]: 'export const extra = { later: String };' });
  await serves('later: String');
});

test('goes on after an error, and finds a new resource', async () => {
  const box = await blog();
  const { lines, serves } = await watch(box);
  box.replace(schema, 'import {', "import { extra } from './extra.js';\nimport {");
  box.replace(schema, 'body:', '...extra, body:');
  await eventually(() => expect(lines.join()).toContain("Cannot find module './extra.js'"));
  box.write({ [`${POST}/extra.ts`]: 'export const extra = { late: Number };' });
  await serves('late: Float');

  const marker = box.read('apps/api/mongql.json');
  box.write({ 'apps/api/mongql.json': '{' });
  await eventually(() => expect(lines.join()).toContain('not valid JSON'));
  box.write({ 'apps/api/mongql.json': marker });
  await box.succeeds('resource', 'tag');
  await serves('SelfTagObject');
});
